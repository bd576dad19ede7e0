# Appended to part 0 of the script: holds Ratio against SymPy's own fractions on random formulas.
import operator
import random

field = R.to_field()
rng = random.Random(1)
LEAVES = [R(0), R(1), R(-2), X, X - 1, 1 - X, X**2 - 1, symbols[3], symbols[3]*X + 1]


def plain(ratio):
    return prod((field(q)**k for q, k in ratio.powers.items()), start=field.one)


def expect(ours, theirs):
    """Both give the same value, or both divide by zero."""
    try:
        want = theirs()
    except ZeroDivisionError:
        try:
            ours()
        except ZeroDivisionError:
            return F(1), field.one
        sys.exit("a division by zero went through")
    got = ours()
    if plain(got) - want != 0 or got.is_zero != (want == 0):
        sys.exit(f"got {plain(got)}, want {want}")
    return got, want


def draw(depth):
    if depth == 0:
        leaf = rng.choice(LEAVES)
        return F(leaf), field(leaf)
    (a, p), (b, q) = draw(depth - 1), draw(rng.randrange(depth))
    combine = rng.choice([operator.add, operator.sub, operator.mul, operator.truediv])
    return expect(lambda: combine(a, b), lambda: combine(p, q))


for _ in range(150):
    ours, theirs = draw(3)
    expect(ours.diff, lambda: theirs.diff(field.gens[0]))
    expect(lambda: ours.at(1), lambda: field(theirs.numer.subs(X, 1))/field(theirs.denom.subs(X, 1)))
    expect(lambda: 1 - 2/ours, lambda: 1 - 2/theirs)
