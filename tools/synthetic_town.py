"""Writes the map of the example town: made-up streets and buildings, put on open sea so that it is no real place."""

import json
from pathlib import Path

import numpy as np

random = np.random.default_rng(7)
ORIGIN = np.array([400_000.0, 6_050_000.0])
"""In UTM zone 32 N."""

# Each street's course, and how many houses stand on either side.
STREETS = {
    "Works Road": ([(-330, -150), (-250, -110), (-160, -40), (-100, 0)], 0),
    "High Street": ([(-100, 0), (20, 10), (140, 0), (260, 20), (380, 70), (470, 90)], 0),
    "Church Lane": ([(-40, 5), (-50, 100), (-20, 180), (60, 220)], 4),
    "North Street": ([(60, 220), (170, 215), (235, 160), (255, 75)], 6),
    "Mill Lane": ([(80, 5.2), (85, -90), (130, -170), (230, -210), (330, -205)], 8),
    "Orchard Way": ([(60.2, 220.3), (40, 300), (-40, 350), (-170, 355)], 6),
    "Farm Track": ([(470, 90), (560, 30), (600, -90)], 0),
}
# Name, street, how far along it as a share, side, size in m, use and peak demand in kW.
LARGE = [
    ("School", "High Street", 0.22, 1, (55, 24), "office", 260),
    ("Town hall", "High Street", 0.42, 1, (34, 22), "office", 140),
    ("Shops", "High Street", 0.46, -1, (60, 18), "office", 120),
    ("Flats west", "High Street", 0.14, -1, (62, 14), "homes", 180),
    ("Flats east", "High Street", 0.74, -1, (70, 14), "homes", 210),
    ("Care home", "High Street", 0.88, 1, (48, 26), "homes", 190),
    ("Pool", "Works Road", 0.55, 1, (44, 30), "pool", 300),
    ("Farm", "Farm Track", 0.97, 1, (30, 16), "homes", 45),
]
features = []


def add(kind, points, **properties):
    coordinates = (np.asarray(points) + ORIGIN).round(2).tolist()
    geometry = {"type": kind, "coordinates": [coordinates] if kind == "Polygon" else coordinates}
    features.append({"type": "Feature", "properties": properties, "geometry": geometry})


def along(street, share):
    """The point that far along a street, and the direction there."""
    course = np.array(STREETS[street][0], dtype=float)
    steps = np.diff(course, axis=0)
    lengths = np.hypot(*steps.T)
    distance = share * lengths.sum()
    step = np.searchsorted(lengths.cumsum(), distance)
    forwards = steps[step] / lengths[step]
    return course[step] + forwards * (distance - lengths[:step].sum()), forwards


def footprint(door, forwards, inwards, size):
    width, depth = size
    corners = [(-0.5, 0), (0.5, 0), (0.5, 1), (-0.5, 1), (-0.5, 0)]
    return [door + forwards * width * across + inwards * depth * back for across, back in corners]


def building(name, street, share, side, size, use, peak, has_a_pipe):
    tee, forwards = along(street, share)
    inwards = side * np.array([-forwards[1], forwards[0]])
    door = tee + inwards * random.uniform(11, 17)
    add("Polygon", footprint(door, forwards, inwards, size), name=name, use=use, peak_kW=peak)
    if has_a_pipe:
        add("LineString", [tee + inwards * random.uniform(0, 0.3), door + inwards], name=f"{name} service")


for street, (course, _) in STREETS.items():
    add("LineString", course, name=street)
works = footprint(np.array([-329.0, -149.0]), np.array([-0.45, 0.89]), np.array([-0.89, -0.45]), (36, 26))
add("Polygon", works, name="Works")
for entry in LARGE:
    building(*entry, has_a_pipe=True)
for street, (_, count) in STREETS.items():
    for number in range(2 * count):
        share = 0.2 + 0.72 * (number // 2 + 0.3 * (number % 2)) / (count - 0.7)
        size = random.uniform(10, 15), random.uniform(9, 12)
        peak = round(size[0] * size[1] * random.uniform(0.09, 0.15))
        building(f"{street} {number + 1}", street, share, (-1) ** number, size, "homes", peak, has_a_pipe=False)

head = {
    "type": "FeatureCollection",
    "name": "town-synthetic",
    "description": "Synthetic streets, buildings and demands from a seeded formula. This is no real place.",
    "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}},
}
text = json.dumps(head)[:-1] + ', "features": [\n' + ",\n".join(map(json.dumps, features)) + "\n]}\n"
(Path(__file__).parents[1] / "models" / "town-synthetic.geojson").write_text(text, encoding="utf-8")
