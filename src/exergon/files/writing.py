"""A document as YAML text for people to read and edit."""

from __future__ import annotations

import io
import re
from typing import Any

from exergon.files.document import NULLS

_ONE_LINE = 110


def to_yaml(data: dict[str, Any]) -> str:
    from ruamel.yaml import YAML
    from ruamel.yaml.nodes import MappingNode, ScalarNode, SequenceNode

    def node(value: Any, depth: int) -> Any:
        inline = depth > 1 and len(str(value)) < _ONE_LINE
        if isinstance(value, dict):
            pairs = [(node(key, depth + 1), node(item, depth + 1)) for key, item in value.items() if item is not None]
            return MappingNode("tag:yaml.org,2002:map", pairs, flow_style=inline)
        if isinstance(value, list):
            return SequenceNode("tag:yaml.org,2002:seq", [node(item, depth + 1) for item in value], flow_style=inline)
        quoted = value in (*NULLS, "<<") or not re.fullmatch(r"[\w(-][\w ()+*/.%$€-]*", value)
        return ScalarNode("tag:yaml.org,2002:str", value, style='"' if quoted else None)

    text, yaml = io.StringIO(), YAML(typ="base", pure=True)
    yaml.width, yaml.allow_unicode = 4096, True
    yaml.serialize(node(data, 0), text)
    return re.sub(r"\n(?=\w+:\n)", "\n\n", text.getvalue())
