"""All that is printed on a terminal or asked at one."""
