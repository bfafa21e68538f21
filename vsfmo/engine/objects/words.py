"""The words that arguments take. The command line lists them without importing anything that is slow to import."""

# Styles, in the order in which they are stacked. Labels go over all else.
STACK = (
    *("tracer", "shadow", "bounce", "trail", "strobe", "glow", "enlarge", "recolor", "matte"),
    *("ring", "sprite", "spin", "speed", "shot"),
)
BALLS = "in-play", "all"
APPEARANCES = "flat", "texture", "spin"  # in the order of `Model`
METHODS = "motion", "rife", "flow", "blend", "hold"  # of interpolating a background
TRANSITIONS = "cut", "dissolve"
PROGRAMS = "premiere", "resolve"
