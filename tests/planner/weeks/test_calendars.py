"""Shifts as they are typed, and working time against a clock that is read minute by minute."""

from contextlib import suppress
from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.models import Machine, Stop
from planner.models.shifts import Shift, read_shifts
from planner.refusal import Refusal
from planner.solving.timing import stops_of
from planner.values.calendar import Calendar, wall
from tests.planner.test_keeping_data import typed

BERLIN = ZoneInfo("Europe/Berlin")
HOUR = 3600
# The Fridays before the clocks go forward and back, and one in between.
FRIDAYS = [date(2027, 3, 26), date(2027, 10, 29), date(2027, 6, 4)]
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
# No shift begins or ends in the hour that a change of the clocks skips or repeats.
hours = st.sampled_from([0, 1, 4, 6, 14, 22, 23])
spells = st.builds("{}-{} {}-{}".format, *[st.sampled_from(DAYS)] * 2, hours, hours)
shift_texts = st.lists(spells, max_size=3).map("; ".join)


@pytest.mark.parametrize(
    ("text", "shifts"),
    [
        ("Mon-Tue 06:00-22:00", [(0, 360, 1320), (1, 360, 1320)]),
        ("sunday to Monday 22 – 6", [(0, 1320, 1800), (6, 1320, 1800)]),
        (
            "Wed, Fri: 6.30-12, 13-24",
            [(2, 390, 720), (2, 780, 1440), (4, 390, 720), (4, 780, 1440)],
        ),
        ("Sat 6-6;", [(5, 360, 1800)]),
        ("8-16", [(day, 480, 960) for day in range(7)]),
        (" ", [(day, 0, 1440) for day in range(7)]),
    ],
)
def test_shifts_are_read_as_people_write_them(text, shifts):
    assert read_shifts(text) == shifts


@pytest.mark.parametrize(
    "text", ["Mon-Fri", "T 6-14", "Mon 6-25", "Mon 6:70-8", "Montag 6-14", "Mon- 6-7"]
)
def test_shifts_that_cannot_be_read_are_quoted(text):
    with pytest.raises(ValidationError, match=text):
        read_shifts(text)


@settings(max_examples=200)
@given(st.text("MonFriSat -–,;:.0123456789to\0²", max_size=24))
def test_any_text_gives_shifts_or_a_clear_error(text):
    with suppress(ValidationError):
        assert all(0 <= each.start < each.end <= each.start + 1440 for each in read_shifts(text))


def is_open(instant, shifts, stops):
    now = datetime.fromtimestamp(instant, BERLIN)
    minute = 60 * now.hour + now.minute
    return not any(first <= instant < last for first, last in stops) and any(
        (day == now.weekday() and start <= minute < end)
        or ((day + 1) % 7 == now.weekday() and minute + 1440 < end)
        for day, start, end in shifts
    )


@settings(max_examples=40)
@given(
    shift_texts,
    st.sampled_from(FRIDAYS),
    st.lists(st.tuples(*[st.integers(-9, 150)] * 2), max_size=3),
)
def test_a_calendar_works_exactly_when_the_wall_clock_is_in_a_shift(text, day, stopped):
    start, shifts = wall(day, 570, BERLIN), read_shifts(text)
    stops = [(start + first * 1800, start + last * 1800) for first, last in stopped]
    calendar, worked = Calendar(shifts, stops, BERLIN, start), 0
    for instant in range(start, start + 96 * HOUR, 1800):
        assert calendar.worked(instant) == worked
        if is_open(instant, shifts, stops):
            assert calendar.spans(worked, worked + 1800) == [(instant, instant + 1800)]
            worked += 1800


@pytest.mark.parametrize(("day", "length"), list(zip(FRIDAYS, (7, 9, 8), strict=True)))
def test_a_night_shift_is_as_long_as_the_night(day, length):
    calendar = Calendar(read_shifts("Sat 22-6"), [], BERLIN, wall(day, 0, BERLIN))
    assert calendar.worked(wall(day, 3 * 1440, BERLIN)) == length * HOUR
    assert datetime.fromtimestamp(calendar.ends(length * HOUR), BERLIN).hour == 6


def test_work_without_end_is_refused():
    with pytest.raises(Refusal, match="more than 20 years"):
        Calendar([Shift(0, 0, 60)], [], BERLIN, 0).ends(10**9)


def test_a_machine_keeps_its_times_and_stops(admin, settings):
    settings.TIME_ZONE = "Europe/Berlin"
    machine, other = (Machine.objects.create(name=name) for name in "AB")
    address = f"/machines/{machine.pk}"
    form = typed(admin.get(address)) | {"speed": "450", "minutes_set": "", "minutes_grade": "20"}
    assert "is no day" in admin.post(address, form | {"shifts": "Mo-Xy 6-22"}).text
    admin.post(address, form | {"shifts": "Mon-Fri 6-22"})
    machine.refresh_from_db()
    assert (machine.speed, machine.minutes_grade, machine.shifts) == (450, 20, "Mon-Fri 6-22")
    service = {"reason": "Service", "machine": machine.pk, "first": "2027-06-04", "start": "10:00"}
    assert "Must be after its start" in admin.post("/stops/new", service | {"end": "09:00"}).text
    admin.post("/stops/new", service | {"end": "12:30"})
    admin.post("/stops/new", {"reason": "Holiday", "first": "2027-06-07", "last": "2027-06-08"})
    assert Stop.objects.count() == 2
    assert "12:30" in admin.get("/stops?sort=machine&q=serv").text
    friday = wall(FRIDAYS[2], 0, BERLIN)
    holiday = (friday + 72 * HOUR, friday + 120 * HOUR)
    assert stops_of(machine, friday) == [(friday + 10 * HOUR, friday + 12.5 * HOUR), holiday]
    assert stops_of(other, friday) == stops_of(machine, friday + 100 * HOUR) == [holiday]
