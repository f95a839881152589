"""What a stream is made of, and its properties as terms."""

from exergon.flowsheet.media.medium import GasMedium, Medium, PerfectMedium, RealMedium

__all__ = ["GasMedium", "Medium", "PerfectMedium", "RealMedium"]
