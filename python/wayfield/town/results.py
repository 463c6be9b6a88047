"""The totals of all trips: summary.json, results.csv, the overview page and the closing lines."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from wayfield._core import town_overview
from wayfield.town.diary import Record, percentile
from wayfield.town.study import FORMAT_VERSION, Study, faults_of, write_whole
from wayfield.town.traffic.network import CAR, Edge

FAULTS = ("collision", "red_light", "stop_sign", "stall", "forced_braking", "walker", "blocking")
LEAD_IN = 3.0  # s before an event, at which its mark opens the report.


def counts(events: Iterable[Record]) -> dict[str, int]:
    return dict(Counter(event["kind"] for event in events).most_common())


def in_words(kinds: dict[str, int]) -> str:
    return ", ".join(f"{kind} {count}" for kind, count in kinds.items())


def ratio(part: float, whole: float) -> float | None:
    return round(part / whole, 4) if whole else None


def totals(records: Sequence[Record]) -> Record:
    """Each record has its trip's `summary`, which is empty if it could not be driven."""
    driven = [record for record in records if record["summary"]]
    peers = [record["peer"] for record in driven]
    both = [r for r in driven if r["outcome"] == r["peer"]["outcome"] == "goal"]
    km = sum(record["summary"]["distance_m"] for record in driven) / 1000
    faults = dict.fromkeys(FAULTS, 0) | counts(e for record in records for e in faults_of(record))
    held: Counter[str] = Counter()
    bins, busy = Counter[int](), Counter[int]()
    for record in driven:
        bins.update(dict(record["cycle_bins"]))
        busy.update(dict(record["busy_bins"]))
        for stretch in record["held"]:
            held[stretch["reason"]] += stretch["to"] - stretch["from"]
    seconds = sum(record["duration_s"] for record in both)
    peer_seconds = sum(record["peer"]["duration_s"] for record in both)
    return {
        "trips": len(records),
        "outcomes": dict(Counter(record["outcome"] for record in records).most_common()),
        "arrived": ratio(sum(record["outcome"] == "goal" for record in records), len(records)),
        "comfortable": ratio(
            sum(r["summary"]["comfort"]["within_bounds"] for r in driven), len(driven)
        ),
        "distance_km": round(km, 3),
        "faults": faults,
        "excused": counts(e for record in records for e in record["events"] if e["excuse"]),
        "forced_brakings_per_100_km": ratio(100 * faults["forced_braking"], km),
        "time_ratio": ratio(seconds, peer_seconds),
        "timed": {
            "trips": len(both),
            "seconds": round(seconds, 1),
            "peer_seconds": round(peer_seconds, 1),
        },
        "vehicles_met": sum(record["vehicles_met"] for record in driven),
        "walkers_met": sum(record["walkers_met"] for record in driven),
        "new_routes": sum(record["new_routes"] for record in driven),
        "cycle_ms": {"p50": percentile(bins, 0.5), "p99": percentile(bins, 0.99)},
        "busy_ms": {"p50": percentile(busy, 0.5), "p99": percentile(busy, 0.99)},
        "held_s": {reason: round(seconds, 1) for reason, seconds in held.most_common()},
        "peer": {
            "arrived": ratio(sum(peer["outcome"] == "goal" for peer in peers), len(peers)),
            "faults": counts(event for peer in peers for event in faults_of(peer)),
            "held_s": round(sum(peer["held_s"] for peer in peers), 1),
        },
    }


def figures(total: Record) -> list[Record]:
    """The main totals in words, each with its aim and whether that is met."""

    def figure(
        label: str, value: float | None, form: str, aim: str = "", met: bool | None = None
    ) -> Record:
        if value is None:
            return {"label": label, "value": "-", "aim": aim, "met": None}
        return {"label": label, "value": format(value, form), "aim": aim, "met": met}

    arrived, comfortable = total["arrived"], total["comfortable"]
    brakings, time = total["forced_brakings_per_100_km"], total["time_ratio"]
    never = {"Collisions": "collision", "Red lights": "red_light", "Stalls": "stall"}
    return [
        figure("Distance, km", total["distance_km"], ".1f"),
        figure("Arrived", arrived, ".1%", "aim 99%", arrived >= 0.99),
        *(
            figure(label, total["faults"][kind], "d", "aim 0", not total["faults"][kind])
            for label, kind in never.items()
        ),
        figure("Forced brakings / 100 km", brakings, ".1f", "aim below 1", (brakings or 0) < 1),
        figure("Comfortable", comfortable, ".1%", "aim 95%", (comfortable or 0) >= 0.95),
        figure("Time against SUMO's driver", time, ".3f", "aim 1.10", (time or 0) <= 1.1),
        figure("Cycle p99, ms", total["cycle_ms"]["p99"], ".2f"),
    ]


def row_of(record: Record, study: Study, settings: str) -> Record:
    """The columns of `wayfield batch`, and then the town's own."""
    summary, peer = record["summary"], record.get("peer", {})
    faults = counts(faults_of(record))
    name = study.folder_of(record["trip"]).name
    copied = (
        "planner",
        "sense",
        "predict",
        "duration_s",
        "distance_m",
        "min_clearance_m",
        "interventions",
    )
    contacts = [bool(event["excuse"]) for event in record["events"] if event["kind"] == "collision"]
    return {
        "name": name,
        "seed": study.seed,
        "outcome": record["outcome"],
        **{key: summary.get(key) for key in copied},
        "was_hit": all(contacts) if contacts else None,
        "rms_jerk_m_s3": summary.get("rms_jerk_m_s3"),
        **{
            f"cycle_ms_{key}": summary.get("cycle_ms", {}).get(key)
            for key in ("mean", "p99", "max")
        },
        "rule_breaches": sum(summary["rule_breaches"].values()) if summary else None,
        "settings": settings,
        "input": str(study.net),
        "folder": name,
        "message": record.get("message", ""),
        "format_version": FORMAT_VERSION,
        "profile": summary.get("profile"),
        "comfortable": summary.get("comfort", {}).get("within_bounds"),
        "gear_changes": summary.get("gear_changes"),
        **{
            key: record.get(key) for key in ("trip", "start", "goal", "vehicles_met", "walkers_met")
        },
        "peer_outcome": peer.get("outcome"),
        "peer_duration_s": peer.get("duration_s"),
        **{kind: faults.get(kind, 0) for kind in FAULTS},
        "excused": sum(bool(event["excuse"]) for event in record["events"]),
    }


def csv_cell(value: Any) -> str:
    """Text stays text in a spreadsheet, also in one that splits at semicolons or tabs."""
    if isinstance(value, float):
        return f"{value:.3f}"
    if not isinstance(value, str):
        return "" if value is None else json.dumps(value)
    text = f"'{value}" if value.lstrip().startswith(tuple("=+-@")) else value
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;\t"\r\n') else text


def csv_of(rows: Sequence[Record]) -> str:
    lines = [list(rows[0]), *(row.values() for row in rows)]
    return "".join(",".join(map(csv_cell, line)) + "\n" for line in lines)


def lines_of(edges: Iterable[Edge]) -> list[list[float]]:
    """A lane of each edge, with the ways on from it, as flat lists of x and y."""
    lanes = []
    for edge in edges:
        ways = {link.target.edge: link.vias for link in edge.exits if CAR in link.users}
        lanes += edge.lanes_for(CAR)[:1] + [via for vias in ways.values() for via in vias]
    return [[round(value, 1) for value in lane.shape.ravel().tolist()] for lane in lanes]


def overview(study: Study, records: Sequence[Record], rows: Sequence[Record], total: Record) -> str:
    events, shown = [], []
    for record, row in zip(records, rows, strict=True):
        has_report = (study.folder_of(record["trip"]) / "report.html").is_file()
        link = f"./{row['folder']}/{'report.html' if has_report else 'trip.json'}"
        shown.append(row | {"link": link, "faults": in_words(counts(faults_of(record)))})
        for event in record["events"]:
            text = f"{row['name']}, at {event['time']:.1f} s: {event['text']}"
            text += f" ({event['excuse']})" if event["excuse"] else ""
            moment = f"#t={max(event['time'] - LEAD_IN, 0):.1f}"
            events.append(event | {"text": text, "link": link + moment})
    edges = study.network.edges
    traffic = ", ".join(path.name for path in study.demand) or f"made up, density {study.density:g}"
    data = {
        "title": f"{study.net.name}: {len(records)} trip{'s' * (len(records) != 1)}",
        "facts": {
            "planner": study.config["planner"],
            "sense": study.config["sense"],
            "traffic": traffic,
            "seed": study.seed,
        },
        "figures": figures(total),
        "held_s": total["held_s"],
        "peer_held_s": total["peer"]["held_s"],
        "roads": lines_of(edges.values()),
        "driven": lines_of(edges[id] for id in sorted({id for r in records for id in r["edges"]})),
        "events": events,
        "rows": shown,
    }
    return town_overview(json.dumps(data, separators=(",", ":")))


def with_summary(record: Record, study: Study) -> Record:
    path = study.folder_of(record["trip"]) / "summary.json"
    return record | {
        "summary": {} if record["outcome"] == "error" else json.loads(path.read_bytes())
    }


def write_results(study: Study, records: Sequence[Record], settings: str) -> Record:
    """Returns the totals."""
    records = sorted((with_summary(record, study) for record in records), key=lambda r: r["trip"])
    total = totals(records)
    rows = [row_of(record, study, settings) for record in records]
    about = {
        "format_version": FORMAT_VERSION,
        "network": str(study.net),
        "demand": [str(path) for path in study.demand],
        "density": None if study.demand else study.density,
        "seed": study.seed,
        **{key: study.config[key] for key in ("planner", "sense", "predict")},
    }
    aims = {figure["label"]: figure["met"] for figure in figures(total) if figure["aim"]}
    write_whole(study.out / "results.csv", csv_of(rows))
    write_whole(study.out / "report.html", overview(study, records, rows, total))
    write_whole(
        study.out / "summary.json", json.dumps(about | total | {"aims_met": aims}, indent=2) + "\n"
    )
    return total


def closing_lines(total: Record) -> list[str]:
    held = ", ".join(
        f"{reason} {seconds:.0f}" for reason, seconds in list(total["held_s"].items())[:8]
    )
    pairs = [
        (f["label"], f["value"] + (f"  ({f['aim']}: missed)" if f["met"] is False else ""))
        for f in figures(total)
    ]
    pairs += [
        ("  on the processor", str(total["busy_ms"]["p99"] or "-")),
        ("Met", f"{total['vehicles_met']} vehicles and {total['walkers_met']} pedestrians"),
        ("All faults", in_words({kind: n for kind, n in total["faults"].items() if n})),
        ("Not of our making", in_words(total["excused"])),
        ("Faults of SUMO's driver", in_words(total["peer"]["faults"])),
        (
            "Held, s",
            f"{sum(total['held_s'].values()):.0f} against {total['peer']['held_s']:.0f}: {held}",
        ),
    ]
    return [f"  {label:<27} {text or 'none'}" for label, text in pairs]
