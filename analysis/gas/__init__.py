"""Models of what a gas should do. Functions take numbers or arrays, in SI unless they say otherwise.

Outside a model's range they issue an `OutsideRange` warning; where it has no answer they raise InputError.
"""
