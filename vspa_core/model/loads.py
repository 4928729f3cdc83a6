"""What takes up room in a vehicle. Each kind is counted apart from the others."""

from typing import NamedTuple


class Load(NamedTuple):
    """`carried` is a booking's field, and `room` a vehicle type's, where None is no limit."""

    carried: str
    room: str
    one: str
    many: str

    def counted(self, amount: int) -> str:
        return f"{amount} {self.one if amount == 1 else self.many}"


SEATS = Load("passengers", "seats", "passenger", "passengers")
CARGO = (
    Load("bags", "bags", "bag", "bags"),
    Load("wheelchairs", "wheelchairs", "wheelchair", "wheelchairs"),
    Load("child_seats", "child_seats", "child seat", "child seats"),
)
LOADS = (SEATS, *CARGO)
MOST_CARGO = 9_999
