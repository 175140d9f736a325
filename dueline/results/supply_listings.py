"""A result's people and materials as tables, shared by the workbook and the command line."""

from dueline.request import Request
from dueline.results.document import Result
from dueline.results.listings import Column, Listing, Value, moment_cell, moment_column
from dueline.results.materials import materials
from dueline.results.people import people
from dueline.results.words import UNIT_SYMBOLS

_MOVEMENTS = {"receipt": "delivery", "purchase": "to buy", "use": "used"}


def people_list(request: Request, result: Result) -> Listing:
    """Person by person, in order of time, without the work that is finished."""
    now = request.clock.number(request.shop.now)
    rows: list[list[Value]] = [
        [
            person["name"],
            moment_cell(request, task["start"]),
            moment_cell(request, task["end"]),
            "set-up only" if task["setup_only"] else "whole operation",
            task["stage"],
            task["machine"],
            task["job"],
            task.get("step_name"),
            task.get("batch"),
            ", ".join(task["skills"]) or None,
            task["units"] if person["capacity"] > 1 else None,
        ]
        for person in people(request, result)["people"]
        for task in person["tasks"]
        if task["end"] > now
    ]
    columns = [Column("Who"), moment_column(request, "From"), moment_column(request, "Until")]
    columns += map(Column, ("Needed for", "Stage", "Machine", "Order", "Step", "Batch", "Skill", "Units"))
    return Listing("People", columns, rows).without_empty_columns()


def stock_list(request: Request, result: Result) -> Listing:
    """Material by material: the stock, and then all that comes and goes."""
    rows: list[list[Value]] = []
    now = moment_cell(request, request.clock.number(request.shop.now))
    for material in materials(request, result)["materials"]:
        waits = {(wait["job"], wait["step"]): wait["time"] for wait in material["waiting"]}
        rows.append([material["name"], now, "in stock", material["stock"], material["stock"], *[None] * 4])
        rows += [
            [
                material["name"],
                moment_cell(request, each["at"]),
                _MOVEMENTS[each["kind"]],
                -each["quantity"] if each["kind"] == "use" else each["quantity"],
                each["stock"],
                moment_cell(request, each.get("order_by")),
                each.get("job"),
                each.get("stage"),
                waits.get((each["job"], each["step"])) if "job" in each else None,
            ]
            for each in material["movements"]
        ]
    columns = [Column("Material"), moment_column(request, "When"), *map(Column, ("What", "Quantity", "Stock after"))]
    columns += [moment_column(request, "Buy by"), Column("Order"), Column("Stage")]
    columns.append(Column("Waits for it", UNIT_SYMBOLS[request.clock.unit]))
    return Listing("Materials", columns, rows).without_empty_columns()


def shortage_list(request: Request, result: Result) -> Listing:
    """The materials that must be bought, or that orders wait for."""
    rows: list[list[Value]] = [
        [
            material["name"],
            material["stock"],
            material["needed"],
            material["to_buy"],
            moment_cell(request, material.get("order_by")),
            len({wait["job"] for wait in material["waiting"]}),
            len({wait["job"] for wait in material["waiting"] if wait["tardy"]}),
        ]
        for material in materials(request, result)["materials"]
        if material["to_buy"] or material["waiting"]
    ]
    columns = [*map(Column, ("Material", "In stock", "Needed", "To buy")), moment_column(request, "Buy by")]
    columns += [Column("Orders that wait"), Column("Of those, late")]
    return Listing("Materials that are short", columns, rows).without_empty_columns()
