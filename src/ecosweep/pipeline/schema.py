"""The JSON schema of a config, from the classes that check one."""

from typing import Any

from pydantic.json_schema import models_json_schema

from ecosweep.kinds import KINDS
from ecosweep.model.schema import ModelSection
from ecosweep.pipeline.config import Config
from ecosweep.report.claim_settings import Claim


def config_schema() -> dict[str, Any]:
    kinds = {name: kind.plan().settings for name, kind in KINDS.items()}
    sections: list[Any] = [Config, ModelSection, Claim, *kinds.values()]
    references, schema = models_json_schema([(section, "validation") for section in sections])
    definitions = schema["$defs"]
    cases = []
    for kind, settings in kinds.items():
        reference = references[settings, "validation"]
        properties = definitions[reference["$ref"].rpartition("/")[2]]["properties"]
        properties["kind"] |= {"const": kind}
        properties["model"] |= {
            "anyOf": [{"type": "string"}, references[ModelSection, "validation"]]
        }
        cases.append(
            {
                "if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]},
                "then": reference,
            }
        )
    config = definitions.pop("Config")
    study = {"type": "object", "required": ["kind"], "properties": {"kind": {"enum": list(KINDS)}}}
    config["properties"]["studies"]["additionalProperties"] = study | {"allOf": cases}
    claims = {"type": "array", "items": references[Claim, "validation"]}
    config["properties"]["claims"]["anyOf"] = [{"type": "string"}, claims]
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "ecosweep config"}
    return config | header | {"$defs": definitions}
