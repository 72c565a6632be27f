"""Every small change that can be made to a module's code: its mutants. Messages are left alone."""

import ast
import copy
from collections import Counter
from dataclasses import dataclass

_OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.BitXor: ast.BitOr,
    ast.LShift: ast.RShift,
    ast.RShift: ast.LShift,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
_COMPARISONS = {
    ast.Lt: (ast.LtE, ast.GtE),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
}
_OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any"}


@dataclass(frozen=True)
class Mutant:
    """`name` holds no line number, so that it outlives edits elsewhere.

    `function` is the qualified name of the function whose body changes; None for code that runs on import.
    """

    name: str
    line: int
    function: str | None
    source: str


def _with(node, **fields):
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _replacements(node):
    match node:
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield ast.Constant(value + 1)
        case ast.Constant(float(value)):
            yield from map(ast.Constant, (2 * value, value / 2) if value else (1.0,))
        case ast.Attribute(ast.Name("math"), "inf"):
            yield ast.Constant(0.0)
        case ast.Name(name) if name in _OPPOSITES:
            yield ast.Name(_OPPOSITES[name])
        case ast.UnaryOp(ast.Not() | ast.USub(), operand):
            yield operand
        case ast.BinOp() | ast.AugAssign() | ast.BoolOp() if type(node.op) in _OPERATORS:
            yield _with(node, op=_OPERATORS[type(node.op)]())
        case ast.Compare(ops=ops):
            for n, op in enumerate(ops):
                for other in _COMPARISONS[type(op)]:
                    yield _with(node, ops=[*ops[:n], other(), *ops[n + 1 :]])
    match node:
        case ast.BoolOp(values=values):
            for n in range(len(values)):
                yield _with(node, values=values[:n] + values[n + 1 :])
        case ast.Set(elts) if len(elts) > 1:
            for n in range(len(elts)):
                yield ast.Set(elts[:n] + elts[n + 1 :])
        case ast.IfExp(_, body, orelse):
            yield from (body, orelse)
        case (
            ast.Expr(ast.Call() | ast.Yield() | ast.YieldFrom())
            | ast.Assign([ast.Attribute() | ast.Subscript() | ast.Tuple([ast.Attribute(), *_])])
            | ast.AugAssign()
            | ast.Raise()
            | ast.Continue()
            | ast.Return(None)
        ):
            yield ast.Pass()


def _places(node, scope=(), function=None, shown=None):
    """Each (parent, key, scope, function, shown) with a node at parent[key]. `shown` gives it context."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        scope = (*scope, node.name)
    if isinstance(node, ast.expr | ast.stmt) and not isinstance(getattr(node, "body", None), list):
        shown = node
    for field, value in ast.iter_fields(node):
        if field in ("annotation", "returns"):
            continue
        enters = isinstance(node, ast.FunctionDef) and field == "body"
        inner = function or (".".join(scope) if enters else None)
        parent, keys = (value, range(len(value))) if isinstance(value, list) else (vars(node), [field])
        for key in keys:
            if isinstance(child := parent[key], ast.AST):
                yield parent, key, scope, inner, shown
                yield from _places(child, scope, inner, shown)


def mutants_of(source):
    tree, seen = ast.parse(source), Counter()
    for parent, key, scope, function, around in list(_places(tree)):
        node = parent[key]
        in_context = around and isinstance(node, ast.Constant | ast.Name | ast.Attribute)
        for replacement in _replacements(node):
            before = ast.unparse(around if in_context else node)
            parent[key] = replacement
            after, changed = ast.unparse(around if in_context else replacement), ast.unparse(tree)
            parent[key] = node
            name = f"{'.'.join(scope) or 'module'}: {before} → {after}"
            seen[name] += 1
            yield Mutant(name + f" ({seen[name]})" * (seen[name] > 1), node.lineno, function, changed)
