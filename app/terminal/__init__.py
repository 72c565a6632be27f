"""All that is printed on a terminal or asked at one.

Read `results`, then `operator`, which asks a person to do a task.
"""
