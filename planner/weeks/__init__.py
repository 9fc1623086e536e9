"""Planning a week: all grades on all machines, with every run on its machine's calendar.

A week is made in the background, by `advancing`:

1. `keeping` finds what stays of earlier plans, and `standing` the orders and stock that are left.
2. `options` tries each grade on each machine, and `assigning` chooses among those.
3. `tasks` turns each choice into a solve.
4. `mixing` lets the weeks that are planned together use each other's plans.
5. `arranging` orders all runs on each machine, which cuts the plans into campaigns.

The outcome is a `schedule`. `layout` gives it its times, and `checking` holds those to the rules.
"""
