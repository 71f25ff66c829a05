"""A made-up PARASOL scene."""

import h5py
import numpy as np
import pandas


def write_parasol(path, views):
    """Two lines of three cells: sea, but for one of cloud, one of land and one that was not seen."""

    def directional(values, scale, kind, fill):
        cells = np.full((2, 3, 16), fill, kind)
        cells[:, :, : len(views)] = np.round(np.asarray(values) / scale)
        return cells

    with h5py.File(path, "w") as file:
        file["Geolocation_Fields/Latitude"], file["Geolocation_Fields/Longitude"] = np.mgrid[10:12, -30:-27].astype(
            "f4"
        )
        file["Geolocation_Fields/land_sea_flag"] = np.array([[0, 0, 0], [0, 100, 0]], "u1")
        file["Data_Fields/cloud_indicator"] = np.array([[0, 0, 0], [100, 0, 0]], "u1")
        file["Data_Fields/Nviews"] = np.array([[3, 3, 1], [3, 3, 0]], "u1")
        group = file.create_group("Data_Directional_Fields")
        for name, column, scale in ("thetas", "sza", 0.0015), ("thetav", "vza", 0.0015), ("phi", "vaa", 0.006):
            group[name] = directional(views[column], scale, "u2", 65534)
        for name in "I763NP", "I765NP", "I865P":
            group[name] = directional(views[f"rho_{name[1:4]}"] / 2, 1e-4, "i2", -32767)
    return path


VIEWS = pandas.DataFrame(
    {"pixel": "a", "sza": 60, "saa": 0, "vza": [6, 21, 39], "vaa": [60, 30, 90]}
    | {"rho_763": [0.05, 0.056, 0.06], "rho_765": [0.07, 0.078, 0.085], "rho_865": [0.07, 0.078, 0.086]}
)
