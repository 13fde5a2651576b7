"""A record behaves as a frozen dataclass does."""

import inspect
import pickle
from dataclasses import FrozenInstanceError, dataclass, field, replace

import pytest

from sweethub.model.records import record


@record(slots=True)
class Point:
    x: int
    y: int = 0
    note: str = field(default="", compare=False, repr=False)


def test_records_are_equal_by_class_and_compared_fields():
    @dataclass(frozen=True)
    class Other(Point):
        pass

    assert {Point(1, 2, "a"), Point(1, 2, "b"), Point(2, 1)} == {Point(1, 2), Point(2, 1)}
    assert Point(1, 2) not in (Point(1, 3), Other(1, 2), (1, 2))


def test_a_record_is_a_frozen_dataclass():
    point = Point(1, note="a")
    assert repr(replace(point, y=2)) == "Point(x=1, y=2)"
    assert pickle.loads(pickle.dumps(point)).note == "a"
    with pytest.raises(FrozenInstanceError):
        point.x = 2


def test_own_methods_and_identity_are_kept():
    @record(eq=False)
    class Named:
        name: str

        def __repr__(self):
            return self.name

    assert repr(Named("a")) == "a"
    assert Named("a") != Named("a")


@pytest.mark.parametrize("slots", [False, True])
def test_the_constructor_is_the_one_that_dataclass_writes(slots):
    def defined(decorator):
        @decorator
        class Order:
            item: str
            amount: int = 1
            notes: list = field(default_factory=list)
            urgent: bool = field(default=False, kw_only=True)
            log: list = field(default_factory=list, init=False)
            state: str = field(default="new", init=False)
            title: str = field(init=False)

            def __post_init__(self):
                object.__setattr__(self, "title", self.item.title())

        return Order

    ours, theirs = defined(record(slots=slots)), defined(dataclass(frozen=True, slots=slots))
    assert str(inspect.signature(ours)) == str(inspect.signature(theirs))
    assert repr(ours("tea")) == repr(theirs("tea"))
    assert repr(ours("tea", 2, [3], urgent=True)) == repr(theirs("tea", 2, [3], urgent=True))
    assert ours("tea").notes is not ours("tea").notes
    with pytest.raises(TypeError, match=r"Order.__init__\(\) missing 1 required"):
        ours()


def test_a_subclass_may_be_the_first_to_use_the_constructor():
    @record()
    class Base:
        name: str

    class Derived(Base):
        pass

    assert (Derived("a").name, Base("b").name) == ("a", "b")
