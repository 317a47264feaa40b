"""The weights of `pace_features`, without and with a heading. `benchmarks/pace.py fit` writes this file.

They are fitted to ATEPP 1.2 (Zhang, Tang, Rafee, Dixon and Fazekas 2022), which is under CC BY 4.0.
"""

WEIGHTS = {
    "constant": (4.990, 4.787),
    "heading": (0.000, 0.760),
    "step": (0.133, 0.128),
    "median step": (0.101, 0.099),
    "step by time": (0.034, 0.043),
    "quickest steps": (0.187, 0.114),
    "upper staff's step": (0.024, 0.019),
    "lower staff's step": (0.073, 0.051),
    "spread of steps": (-0.372, -0.296),
    "uneven steps": (-0.034, -0.158),
    "dotted steps": (-0.358, -0.186),
    "note length": (0.080, 0.076),
    "notes a beat": (-0.253, -0.178),
    "bar length": (-0.241, -0.042),
    "meter's unit": (0.021, 0.092),
    "compound meter": (0.082, 0.039),
    "chord size": (-0.214, -0.020),
    "onsets over held notes": (-0.204, -0.060),
    "height": (0.231, 0.188),
    "range": (0.322, 0.108),
    "repeated notes": (-0.801, -0.572),
    "circling figures": (0.268, 0.105),
    "pitch classes in half a beat": (-0.120, 0.022),
    "new pitch classes": (-0.208, -0.161),
    "loudness": (0.391, 0.124),
    "no dynamics": (-0.137, -0.237),
    "staccatos": (0.168, 0.115),
    "accents": (0.272, 0.115),
    "ornaments": (-0.647, -0.403),
    "slurs": (-0.753, -0.517),
    "ties": (-0.512, -0.349),
    "tuplets": (0.206, 0.073),
}
