"""The rules that machines may have, as the solvers state them, by the name of their column."""

from solvers.interface import PROCESSES, Kind, Rule, machine_rules

ACROSS = (Kind.WIDTH, Kind.MARGIN)
ALONG = (Kind.LENGTH, Kind.LENGTH_OR_ZERO, Kind.SPEED)


def column_of(rule: Rule) -> str:
    # The efforts of a change were stored under their own names from the start.
    return rule.name.removeprefix("change_costs.").replace(".", "_")


def is_of_second(rule: Rule) -> bool:
    return rule.name.startswith("second.")


def label_of(rule: Rule) -> str:
    """Both stages have most rules under the same label."""
    return "second machine's " * is_of_second(rule) + rule.label


RULES = {column_of(rule): rule for process in PROCESSES for rule in machine_rules(process)}


def columns_of(*kinds: Kind) -> set[str]:
    return {column for column, rule in RULES.items() if rule.kind in kinds}
