"""A driver's hours under the rules."""

from typing import NamedTuple

from hpmp.kernels import inner_kernel

TINY = 1e-9  # hours or kWh that are only rounding


class Rules(NamedTuple):
    """What does not apply is infinite; but where no break is due, `break_h` is 0."""

    break_after_h: float
    break_h: float
    shift_driving_h: float
    shift_h: float  # from the end of one rest to the start of the next
    rest_h: float


class Duty(NamedTuple):
    unbroken_h: float  # at the wheel since the last break
    driven_h: float  # since the last rest
    shift_h: float


@inner_kernel
def fresh() -> Duty:
    return Duty(0.0, 0.0, 0.0)


@inner_kernel
def stint_h(duty: Duty, rules: Rules) -> float:
    """How long the driver may drive on."""
    left_h = min(rules.shift_driving_h - duty.driven_h, rules.shift_h - duty.shift_h)
    return max(min(rules.break_after_h - duty.unbroken_h, left_h), 0.0)


@inner_kernel
def after_driving(duty: Duty, hours: float) -> Duty:
    return Duty(duty.unbroken_h + hours, duty.driven_h + hours, duty.shift_h + hours)


@inner_kernel
def after_queueing(duty: Duty, hours: float) -> Duty:
    """No break, since the driver must move the truck up."""
    return Duty(duty.unbroken_h, duty.driven_h, duty.shift_h + hours)


@inner_kernel
def after_pause(duty: Duty, rules: Rules, hours: float) -> Duty:
    """On a plug or off it."""
    if hours >= rules.rest_h - TINY:
        return fresh()
    unbroken_h = 0.0 if hours >= rules.break_h - TINY else duty.unbroken_h
    return Duty(unbroken_h, duty.driven_h, duty.shift_h + hours)


@inner_kernel
def forced_pause(duty: Duty, rules: Rules, choices: int, asked: int) -> tuple[float, int]:
    """The pause at the end of a stint, and the count of choices met so far.

    Where a break would do, the next bit of `choices` says whether to rest in its place.
    """
    is_spent = duty.driven_h >= rules.shift_driving_h - TINY
    if is_spent or duty.shift_h + rules.break_h >= rules.shift_h - TINY:
        return rules.rest_h, asked
    return rules.rest_h if choices >> min(asked, 62) & 1 else rules.break_h, asked + 1
