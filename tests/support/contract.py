"""Finds what a client that was written against one OpenAPI document would miss in another.

`python -m tests.support.contract < docs/openapi.json` prints a document without its prose, to be kept for a release.
"""

import json
import sys

PROSE = {"description", "summary", "title", "example", "examples", "tags"}


def breaks(released, current):
    (old_offers, old_demands), (offers, demands) = _terms(released), _terms(current)
    gone = [f"gone: {' '.join(term)}" for term in old_offers - offers]
    # A demand binds an old client only inside something that it could already send.
    harder = [f"now required: {' '.join(term)}" for term in demands - old_demands if term[:-1] in old_offers]
    # Generated clients name their classes after the schemas.
    names = released["components"]["schemas"].keys() - current["components"]["schemas"].keys()
    return sorted([*gone, *harder, *(f"gone: the schema {name}" for name in names)])


def _terms(document):
    """What a client may rely on, and what it must send. Each is a path of words from a route down to a value."""
    offers, demands = set(), set()

    def visit(schema, place, *, is_sent, inside=()):
        offers.add(place)
        if (name := schema.get("$ref", "").rpartition("/")[2]) and name not in inside:
            # An answer that echoes a request holds only what the client chose to send.
            is_own = is_sent or name == "RequestBody"
            visit(document["components"]["schemas"][name], place, is_sent=is_own, inside=(*inside, name))
        if "type" in schema:
            offers.add((*place, f"as {schema['type']}"))
        values = [schema["const"]] if "const" in schema else schema.get("enum", [])
        offers.update((*place, f"= {value}") for value in values)
        for field in schema.get("required", []):
            if is_sent:
                demands.add((*place, field))
            else:
                offers.add((*place, field, "always"))
        parts = [
            (place, each) for each in (*schema.get("anyOf", []), *schema.get("oneOf", []), *schema.get("allOf", []))
        ]
        parts += [((*place, field), each) for field, each in schema.get("properties", {}).items()]
        parts += [((*place, key), schema.get(key)) for key in ("items", "additionalProperties")]
        for where, part in parts:
            if isinstance(part, dict):
                visit(part, where, is_sent=is_sent, inside=inside)

    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = (method, path)
            offers.update([route, (*route, f"named {operation['operationId']}")])
            for parameter in operation.get("parameters", []):
                place = (*route, f"{parameter['in']} {parameter['name']}")
                visit(parameter["schema"], place, is_sent=True)
                if parameter.get("required"):
                    demands.add(place)
            body = operation.get("requestBody", {})
            if body.get("required"):
                demands.add((*route, "body"))
            for kind, content in body.get("content", {}).items():
                visit(content["schema"], (*route, "body", kind), is_sent=True)
            for code, response in operation["responses"].items():
                offers.update([(*route, code), *((*route, code, header) for header in response.get("headers", {}))])
                for kind, content in response.get("content", {}).items():
                    visit(content.get("schema", {}), (*route, code, kind), is_sent=False)
    return offers, demands


def _without_prose(value, *, has_names=False):
    """Under `properties`, a key such as `summary` is a field's name."""
    if isinstance(value, list):
        return [_without_prose(each) for each in value]
    if not isinstance(value, dict):
        return value
    kept = {key: each for key, each in value.items() if has_names or key not in PROSE}
    return {key: _without_prose(each, has_names=key == "properties" and not has_names) for key, each in kept.items()}


if __name__ == "__main__":
    print(json.dumps(_without_prose(json.load(sys.stdin)), separators=(",", ":")))
