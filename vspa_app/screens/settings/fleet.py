"""The vehicle types, with their loads, shifts and breaks, and how they are worked."""

from itertools import count

import streamlit as st

from vspa_app.screens.settings.form import Document, Form
from vspa_core.model.loads import CARGO, Load
from vspa_core.model.settings import VehicleType


def usual_room(load: Load, kind: VehicleType) -> int:
    """A first figure, for the owner to correct."""
    return kind.seats if load.room == "bags" else max(1, kind.seats // 4)


def _add_type(document: Document) -> None:
    fleet = document["fleet"]
    taken = {kind["name"] for kind in fleet}
    name = next(name for n in count(len(fleet) + 1) if (name := f"type {n}") not in taken)
    fleet.append({**fleet[-1], "name": name})


def _hours(form: Form, path: str) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if form.optional("Works a shift", {f"{path}.shift": ["05:00", "14:00"]}):
            form.clock_time(f"{path}.shift.0", "Shift starts")
            form.clock_time(f"{path}.shift.1", "Shift ends")
        if form.optional(
            "Takes a break",
            {f"{path}.break_min": 30, f"{path}.break_between": ["10:00", "14:00"]},
            help="Due when a vehicle is out from before the first time until after the second.",
        ):
            form.number(f"{path}.break_min", "Break (min)", 5.0, width=110)
            form.clock_time(f"{path}.break_between.0", "Break after")
            form.clock_time(f"{path}.break_between.1", "Break over by")


def _vehicle_type(form: Form, number: int, *, brief: bool) -> None:
    path, fleet = f"fleet.{number}", form.settings.fleet
    with st.container(border=True, key=f"vehicle-type-{number}"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            form.text(f"{path}.name", "Type", width=130)
            form.number(f"{path}.count", "How many", 1, empty="As needed", width=110)
            form.number(f"{path}.seats", "Seats", 1, width=80)
            for load in CARGO:
                if getattr(fleet[number], load.room) is not None:
                    form.number(f"{path}.{load.room}", load.many.capitalize(), 1, width=90)
            form.number(f"{path}.fixed_cost", "Cost a day", 5.0, width=100)
            form.number(f"{path}.cost_per_km", "Cost a km", 0.05, width=100)
            st.button(
                "Remove",
                key=f"{form.key} remove {path}",
                type="tertiary",
                icon=":material/delete:",
                disabled=len(fleet) == 1,
                on_click=form.edit,
                args=("The fleet", lambda document: document["fleet"].pop(number)),
            )
        if not brief:
            _hours(form, path)


def fleet_fields(form: Form, *, brief: bool = False) -> None:
    """`brief` leaves out what a first plan can do without."""
    fleet = form.settings.fleet
    for number in range(len(fleet)):
        _vehicle_type(form, number, brief=brief)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.button(
            "Add a vehicle type",
            icon=":material/add:",
            on_click=form.edit,
            args=("The fleet", _add_type),
        )
        for load in CARGO:
            rooms = {f"fleet.{n}.{load.room}": usual_room(load, k) for n, k in enumerate(fleet)}
            form.optional(f"Count {load.many}", rooms)
        form.flag("operation.reuse_vehicles", "Vehicles make several trips")
    if not brief:
        with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
            form.number("operation.turnaround_min", "Turnaround at an airport (min)", width=220)
            form.flag("operation.return_to_depot", "Count the drive back to the depot")
