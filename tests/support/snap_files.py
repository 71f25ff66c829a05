"""Made-up scenes as SNAP exports them."""

import meris_files
import netCDF4
import numpy as np


def write_export(path, images, ties, steps, first_centre, attributes, form="NETCDF4"):
    """`images` gives each name its values and attributes. Unsigned types are stored as signed ones, as SNAP does."""
    with netCDF4.Dataset(path, "w", format=form) as export:
        export.setncatts(attributes)
        shapes = {"": next(iter(images.values()))[0].shape, "tp_": next(iter(ties.values())).shape}
        for prefix, shape in shapes.items():
            export.createDimension(f"{prefix}y", shape[0])
            export.createDimension(f"{prefix}x", shape[1])
        for name, (values, stated) in images.items():
            signed = values.view(values.dtype.str.replace("u", "i"))
            variable = export.createVariable(name, signed.dtype, ("y", "x"), zlib=form == "NETCDF4")
            variable[:] = signed
            variable.setncatts(stated | ({"_Unsigned": "true"} if values.dtype.kind == "u" else {}))
        for name, values in ties.items():
            variable = export.createVariable(name, "f4", ("tp_y", "tp_x"))
            variable[:] = values
            variable.setncatts(
                {
                    "offset_x": first_centre,
                    "offset_y": first_centre,
                    "subsampling_x": steps[0],
                    "subsampling_y": steps[1],
                }
            )
    return path


def write_meris_export(path, scene, ties):
    coding = [
        {"scale_factor": float(scale), "solar_flux": flux}
        for scale, flux in zip(meris_files.SCALES, meris_files.FLUX, strict=True)
    ]
    images = {name: (values, coding[band] if band < 15 else {}) for band, (name, values) in enumerate(scene.items())}
    attributes = {"product_type": "MER_RR__1P", "start_date": meris_files.START, "stop_date": meris_files.STOP}
    return write_export(path, images, ties, [float(meris_files.TIE_STEP)] * 2, 0.5, attributes)


def write_olci_export(path, granule, form="NETCDF4"):
    """From a SEN3 folder. Like SNAP's, it does not name the satellite."""
    stored, scales = {}, {}
    for file in granule.glob("*.nc"):
        with netCDF4.Dataset(file) as dataset:
            dataset.set_auto_maskandscale(False)
            for name, variable in (
                dataset.variables.items() if file.stem not in ("truth", "tie_geo_coordinates") else []
            ):
                stored[name], scales[name] = variable[:], float(getattr(variable, "scale_factor", 1))
    shape = stored["quality_flags"].shape
    images = {
        name: (values, {"scale_factor": scales[name]}) for name, values in stored.items() if values.shape == shape
    }
    for table in "solar_flux", "lambda0", "FWHM":
        for band, values in enumerate(stored[table], 1):
            images[f"{table}_band_{band}"] = (
                np.where(stored["detector_index"] < 0, -1, values[stored["detector_index"]]),
                {},
            )
    ties = {
        name: stored[name] * scales[name] for name in ("SZA", "SAA", "OZA", "OAA", "sea_level_pressure", "total_ozone")
    }
    for table, prefix in {
        "horizontal_wind": "horizontal_wind_vector",
        "atmospheric_temperature_profile": "atmospheric_temperature_profile_pressure_level",
    }.items():
        ties |= {f"{prefix}_{i + 1}": stored[table][..., i] for i in range(stored[table].shape[2])}
    attributes = {
        "product_type": "OL_1_EFR",
        "start_date": "01-JUN-2021 10:00:00.000000",
        "stop_date": "01-JUN-2021 10:00:03.000000",
    }
    return write_export(path, images, ties, [64.0, 1.0], 0.0, attributes, form)
