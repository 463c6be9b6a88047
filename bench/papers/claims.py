"""What the five papers claim."""

import math
from dataclasses import replace

from papers import measures as m
from papers.claim import Ablation, Claim, Paper, with_planner, with_settings

NOISES = ("along", "across", "speed", "yaw")
NO_GUESS = with_settings("no guess", {"field.frenet_guess": False})
SAMPLER = with_planner("`frenet`", "frenet")
FIELD = Paper(
    "field",
    {
        "field.control_steps": 6,
        "estimator.pose_jump": 0,
        "estimator.trim": False,
        **{f"estimator.{name}_noise": 0 for name in NOISES},
    },
    {"field.control_steps": 20},
    [
        Claim(
            "The guess saves time",
            "double-lane-change",
            "ms",
            m.ms,
            "12.9 against 33.8",
            NO_GUESS,
            "lower",
            runs=3,
        ),
        Claim(
            "It smooths the steering",
            "double-lane-change",
            "RMS rad/s",
            m.steering,
            "",
            NO_GUESS,
            "lower",
            runs=3,
        ),
        Claim(
            "It gives more room",
            "double-lane-change",
            "clearance, m",
            m.clearance,
            "",
            NO_GUESS,
            "higher",
            runs=3,
        ),
        Claim(
            "The corridor's field has no trap",
            "parked-car",
            "s",
            m.duration,
            "",
            with_settings("summed fields", {"potential.summed": True}),
            "lower",
            runs=1,
            settings={"field.frenet_guess": False},
        ),
        Claim(
            "It keeps a gap to a car that cuts in",
            "sudden-cut-in",
            "gap, m",
            m.gap_to_cut_in,
            "over 10",
            within=(10, math.inf),
            runs=1,
        ),
        Claim(
            "The MPC improves on the sample",
            "chicane",
            "clearance, m",
            m.clearance,
            "",
            SAMPLER,
            "higher",
        ),
        Claim(
            "It copes with noise",
            "sudden-cut-in-noisy",
            "least gap, m",
            m.gap_to_cut_in,
            "8",
            with_settings("no noise", {f"sim.{name}_noise": 0 for name in NOISES}),
            None,
            (8, math.inf),
            runs=200,
            worst=True,
        ),
        Claim(
            "Lidar shows small things",
            "geese",
            "clearance, m",
            m.clearance,
            within=(0.3, math.inf),
            runs=3,
            settings={"sense": "lidar"},
        ),
        Claim(
            "It shows a kerb that the map lacks",
            "moved-kerb",
            "s",
            m.duration,
            runs=3,
            settings={"sense": "lidar"},
        ),
    ],
    plotted=1,
)

NO_KERNEL = with_settings("no kernel", {"lattice.kernel": False})
LATTICE = Paper(
    "lattice",
    {"lattice.pursuit_time": 2.5, "lattice.confirmations": 1},
    {},
    [
        Claim(
            "The kernel changes lane early",
            "lane-obstacles",
            "gap, m",
            m.gap_at_lane_change,
            "14",
            NO_KERNEL,
            "higher",
            (14, math.inf),
        ),
        Claim(
            "The change is gentle",
            "lane-obstacles",
            "g",
            m.lateral_g,
            "0.29",
            NO_KERNEL,
            "lower",
            (0, 0.4),
        ),
        Claim(
            "The same at 70 km/h, which is harder",
            "lane-obstacles",
            "clearance, m",
            m.clearance,
            "",
            NO_KERNEL,
            "higher",
            settings={"speed": 19.44},
        ),
        Claim(
            "It stops well short of a person",
            "pedestrian-crossing",
            "gap, m",
            m.gap_at_stop,
            "10",
            within=(8, 12),
        ),
        Claim("Lanes follow the drivable width", "moved-kerb", "s", m.duration, runs=1),
        Claim("A cart drives a route by NDT", "campus-route", "s", m.duration, runs=1),
    ],
    plotted=1,
)

MPC_ALONE = with_settings("MPC alone", {"cone.always_replan": True})
CONE = Paper(
    "cone",
    {"cone.guided": False},
    {},
    [
        Claim("It overtakes", "overtake", "s", m.duration, within=(0, 45)),
        *(
            Claim(
                f"Two layers save time at {steps} steps",
                "jaywalk",
                "ms",
                m.ms,
                "12",
                MPC_ALONE,
                "lower",
                runs=3,
                settings={"cone.steps": steps},
            )
            for steps in (50, 100, 150)
        ),
        *(
            Claim(
                "They keep to the first path",
                scene,
                "m from it",
                m.from_first_path,
                "",
                MPC_ALONE,
                "lower",
                runs=5,
            )
            for scene in ("overtake", "merge")
        ),
        Claim(
            "The same, where there is room to swerve",
            "wide-crossing",
            "m from it",
            m.from_first_path,
            "",
            MPC_ALONE,
            "lower",
            runs=5,
        ),
    ],
    plotted=6,
)

POTENTIAL = with_settings("a potential field", {"convex.potential_field": True})
TABLE_ONE = {
    20: ("12.7 against 338", "241 against 420"),
    40: ("24.6 against 4483", "248 against 429"),
}


def _horizon(steps: int) -> dict[str, object]:
    return {"convex.steps": steps, "convex.control_steps": steps}


CONVEX = Paper(
    "convex",
    {"convex.guided": False},
    {"convex.track_line": True},
    [
        *(
            Claim(
                "It passes at the set 0.4 m",
                scene,
                "least clearance, m",
                m.clearance,
                within=(0.4, math.inf),
                worst=True,
            )
            for scene in ("slanted-obstacles", "static-straight", "static-curve")
        ),
        Claim(
            "A distance is easier to set than a weight: 1.2 m",
            "slanted-obstacles",
            "least clearance, m",
            m.clearance,
            "",
            POTENTIAL,
            None,
            (1.2, 1.6),
            worst=True,
            settings={"vehicle.clearance": 1.2},
        ),
        *(
            Claim(
                f"{title} at {steps} steps",
                "moving-overtake",
                unit,
                measure,
                paper[column],
                POTENTIAL,
                "lower",
                settings=_horizon(steps),
            )
            for column, title, unit, measure in (
                (0, "Half-planes save time", "ms", m.ms),
                (1, "They cost less", "cost (11a)", m.tracking_cost),
            )
            for steps, paper in TABLE_ONE.items()
        ),
        Claim(
            "20 m/s takes the dynamic model",
            "fast-overtake",
            "RMS rad/s",
            m.steering,
            "",
            with_settings("kinematic", {"vehicle.model": "kinematic"}),
            "lower",
        ),
    ],
    plotted=8,
)

# The paper's own baseline. It needs the guide and the half-planes, or it would avoid nothing.
ALL_STANDING = Ablation(
    "no map, and all taken to stand",
    lambda setup: replace(
        setup.but({"risk.use_map": False, "risk.guided": True}), sees_motion=False
    ),
)
NO_MAP = with_settings("no map", {"risk.use_map": False})
NOMINAL = with_settings("no learning", {"risk.learn": False})
TABLE_THREE = {"risk.preset": "paper-field"}
RISK = Paper(
    "risk",
    {"risk.guided": False, "risk.preset": "paper-simulation"},
    {},
    [
        *(
            Claim(
                "The map allows for movement",
                scene,
                "clearance, m",
                m.clearance,
                "",
                ALL_STANDING,
                "higher",
            )
            for scene in ("crossing-pair", "left-turner")
        ),
        Claim(
            "It gives room by itself",
            "crossing-pair",
            "clearance, m",
            m.clearance,
            "",
            NO_MAP,
            "higher",
        ),
        Claim("GP-MPC tracks better", "rough-lap", "RMS m", m.offset, "", NOMINAL, "lower"),
        Claim("It is quicker", "rough-lap", "s", m.duration, "", NOMINAL, "lower"),
        Claim(
            "Constraints break in under 5% of cycles",
            "rough-lap",
            "%",
            m.broken_constraints,
            "",
            with_settings("not tightened", {"risk.violation": 0.5}),
            None,
            (0, 5),
        ),
        Claim(
            "A shorter step tracks better, with Table III",
            "lane-swap",
            "RMS m",
            m.offset,
            "",
            with_settings("0.1 s", {"risk.step": 0.1, "period": 0.1}),
            "lower",
            runs=1,
            settings={**TABLE_THREE, "risk.step": 0.05, "period": 0.05},
        ),
        *(
            Claim(
                "It drives off the road, with Table III",
                f"offroad-{scene}",
                "ms",
                m.ms,
                "37.8",
                runs=3,
                settings=TABLE_THREE,
            )
            for scene in ("static", "pedestrian", "vehicle")
        ),
        *(
            Claim(
                "The same, with our weights",
                f"offroad-{scene}",
                "clearance, m",
                m.clearance,
                runs=5,
                settings={"risk.preset": "own"},
            )
            for scene in ("static", "pedestrian", "vehicle")
        ),
    ],
    plotted=3,
)

PAPERS = (FIELD, LATTICE, CONE, CONVEX, RISK)
