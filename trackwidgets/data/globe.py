"""Longitude and latitude on a flat map, where solvers can measure distances."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from trackwidgets.arrays import Floats


@dataclass(frozen=True)
class Chart:
    """An azimuthal equidistant projection. Its unit is a degree of latitude, some 111 km."""

    longitude: float
    latitude: float
    west: float
    """Where longitudes begin: -180, or 0 for data that counts up to 360."""

    @classmethod
    def about(cls, y: Floats) -> Chart:
        """Centred on the rows of `y`, whose first two columns are in degrees, and not blank."""
        east, north, up = _directions(*np.radians(y[:, :2].T)).mean(axis=1)
        centre = np.degrees([np.arctan2(north, east), np.arctan2(up, np.hypot(east, north))])
        return cls(float(centre[0]), float(centre[1]), 0.0 if y[:, 0].max() > 180 else -180.0)

    def flatten(self, y: Floats) -> Floats:
        out, east, north = self._axes @ _directions(*np.radians(y[:, :2].T))
        reach, bearing = np.degrees(np.arctan2(np.hypot(east, north), out)), np.arctan2(north, east)
        return np.column_stack([reach * np.cos(bearing), reach * np.sin(bearing), y[:, 2:]])

    def restore(self, flat: Floats) -> Floats:
        reach, bearing = np.radians(np.hypot(*flat[:, :2].T)), np.arctan2(flat[:, 1], flat[:, 0])
        aside = np.sin(reach)
        x, y, z = self._axes.T @ [np.cos(reach), aside * np.cos(bearing), aside * np.sin(bearing)]
        longitude = (np.degrees(np.arctan2(y, x)) - self.west) % 360 + self.west
        return np.column_stack([longitude, np.degrees(np.arctan2(z, np.hypot(x, y))), flat[:, 2:]])

    @property
    def _axes(self) -> Floats:
        """Outward, east and north, at the centre."""
        longitude, latitude = np.radians([self.longitude, self.latitude])
        turns = np.array([0, np.pi / 2, 0]), np.array([0, -latitude, np.pi / 2])
        return _directions(longitude + turns[0], latitude + turns[1]).T


def narrowing(latitude: Floats | float) -> Floats:
    """The length of a degree of longitude, in degrees of latitude."""
    return np.maximum(np.cos(np.radians(latitude)), 1e-3)


def check_degrees(y: Floats, names: tuple[str, ...]) -> None:
    if y.shape[1] < 2:
        raise ValueError("Geographic data needs two values: the longitude, then the latitude.")
    for column, (low, high) in enumerate([(-180, 360), (-90, 90)]):
        for row in np.flatnonzero((y[:, column] < low) | (y[:, column] > high))[:1]:
            raise ValueError(
                f"{names[1 + column]} is {y[row, column]:g} in row {row}, counting from 0, but a "
                f"{('longitude', 'latitude')[column]} lies between {low} and {high} degrees. "
                "Correct it, make it blank, or read it as a plain value with geographic=False."
            )


def _directions(longitude: Floats, latitude: Floats) -> Floats:
    aside = np.cos(latitude)
    return np.array([aside * np.cos(longitude), aside * np.sin(longitude), np.sin(latitude)])
