"""Flowsheets that are components of another. They are written out as one document, which is compiled as any other."""
