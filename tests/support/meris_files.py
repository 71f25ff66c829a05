"""One made-up MERIS scene, written in each of MERIS's formats."""

import netCDF4
import numpy as np

TIE_STEP = 16
NAME = "MER_RR__1PNPDE20060716_100000_000000062049_00280_22880_0000.N1"
START, STOP = "16-JUL-2006 10:00:00.000000", "16-JUL-2006 10:00:05.632000"
FLUX = np.array([1660, 1820, 1870, 1870, 1745, 1600, 1483, 1425, 1363, 1226, 1215, 1140, 928, 900, 867], "f4")
SCALES = np.linspace(0.008, 0.003, 15, dtype="f4")
WAVELENGTHS_NM = [412.7, 442.6, 489.9, 509.8, 559.7, 619.6, 664.6, 680.8, 708.3, 753.4, 761.5, 778.4, 864.9, 884.9, 900]
SEA = [0.17, 0.135, 0.1, 0.088, 0.062, 0.042, 0.035, 0.033, 0.028, 0.025, 0.009, 0.023, 0.018, 0.017, 0.012]
CLOUD = [0.5] * 10 + [0.18, 0.5, 0.5, 0.5, 0.4]
LAND = [0.17, 0.14, 0.11, 0.1, 0.1, 0.08, 0.07, 0.07, 0.15, 0.3, 0.085, 0.31, 0.33, 0.33, 0.25]
# In the order of an N1 record, with the type and scale that they have there.
TIE_FIELDS = {
    **dict.fromkeys(["latitude", "longitude"], (">i4", 1e-6)),
    **dict.fromkeys(["dem_alt", "dem_rough"], (">i4", 1)),
    **dict.fromkeys(
        ["lat_corr", "lon_corr", "sun_zenith", "sun_azimuth", "view_zenith", "view_azimuth"], (">i4", 1e-6)
    ),
    **dict.fromkeys(["zonal_wind", "merid_wind", "atm_press"], (">i2", 0.125)),
    "ozone": (">u2", 0.0625),
    "rel_hum": (">u2", 0.125),
}


# Enough for an aerosol height.
HAZE = [0.005] * 10 + [0.002] + [0.005] * 4


def make_scene(columns=65, rows=33):
    """Sea, with land in the first rows and cloud on the left. Nothing in it is symmetric."""
    y, x = np.mgrid[:rows, :columns]
    cloud = x < columns // 3
    noise = np.random.default_rng(1).normal(1, 0.01, x.shape)
    scene = {
        f"radiance_{band + 1}": (
            np.select([cloud, y < 3], [CLOUD[band], LAND[band]], SEA[band] + HAZE[band])
            * noise
            * FLUX[band]
            / 4.1
            / SCALES[band]
        ).astype("u2")
        for band in range(15)
    }
    scene |= {"l1_flags": np.where(y < 3, 16, 0).astype("u1"), "detector_index": (600 - x).astype("i2")}
    y, x = y[::TIE_STEP, ::TIE_STEP], x[::TIE_STEP, ::TIE_STEP]
    ties = dict.fromkeys(TIE_FIELDS, 0.0 * x) | {
        "latitude": 54 - y / 128 - x / 1024,
        "longitude": 7 + x / 64,
        "dem_alt": 20.0 + x,
        "sun_zenith": 40 - x / 64 - y / 128,
        "sun_azimuth": 140 + x / 32,
        "view_zenith": 20 + x / 16,
        "view_azimuth": -77 + x / 64 + 180,
        "zonal_wind": -3 + x / 16,
        "merid_wind": 2 + y / 16,
        "atm_press": 1010 + x / 16,
        "ozone": 320 + y / 16,
    }
    return scene, ties


def write_n1(path, scene, ties, wavelengths_nm=WAVELENGTHS_NM):
    rows, columns = scene["l1_flags"].shape

    def records(*arrays):
        return [bytes(13) + b"".join(array[row, ::-1].tobytes() for array in arrays) for row in range(len(arrays[0]))]

    scaling = np.concatenate([[1, 1, 0.125, 0.125, 0.125, 0.0625, 0.125], SCALES, np.zeros(21), FLUX, np.zeros(15)])
    sets = {
        "Quality ADS": ("A", [bytes(33)]),
        "Scaling Factor GADS": ("G", [scaling.astype(">f4").tobytes()]),
        "Tie points ADS": (
            "A",
            records(*(np.round(ties[name] / scale).astype(kind) for name, (kind, scale) in TIE_FIELDS.items())),
        ),
        **{f"Radiance MDS({band})": ("M", records(scene[f"radiance_{band}"].astype(">u2"))) for band in range(1, 16)},
        "Flags MDS(16)": ("M", records(scene["l1_flags"], scene["detector_index"].astype(">i2"))),
    }
    if "altitude" in scene:
        sets["Corrected Longitude MDS(17)"] = ("M", records(np.round(scene["corr_longitude"] * 1e6).astype(">i4")))
        sets["Corrected Latitude MDS(18)"] = ("M", records(np.round(scene["corr_latitude"] * 1e6).astype(">i4")))
        sets["Altitude MDS(19)"] = ("M", records(scene["altitude"].astype(">i2")))
    specific = (
        f'SPH_DESCRIPTOR="MER_RR__1P SPECIFIC HEADER  "\nFIRST_LINE_TIME="{START}"\nLAST_LINE_TIME="{STOP}"\n'
        f"BAND_WAVELEN={''.join(f'{round(nm * 1000):+011}' for nm in wavelengths_nm)}<10-3nm>\n"
        f"LINE_LENGTH={columns:+06}<samples>\nLINES_PER_TIE_PT={TIE_STEP:+04}\nSAMPLES_PER_TIE_PT={TIE_STEP:+04}\n"
    )
    specific_bytes = len(specific) + 280 * len(sets)
    offset = 1247 + specific_bytes
    for name, (kind, lines) in sets.items():
        size = sum(map(len, lines))
        specific += (
            f'DS_NAME="{name:28}"\nDS_TYPE={kind}\nFILENAME="{"":62}"\nDS_OFFSET={offset:+021}<bytes>\n'
            f"DS_SIZE={size:+021}<bytes>\nNUM_DSR={len(lines):+011}\nDSR_SIZE={len(lines[0]):+011}<bytes>\n{'':32}\n"
        )
        offset += size
    main = (
        f'PRODUCT="{NAME}"\nTOT_SIZE={offset:+021}<bytes>\nSPH_SIZE={specific_bytes:+011}<bytes>\n'
        f"NUM_DSD={len(sets):+011}\nDSD_SIZE={280:+011}<bytes>\nNUM_DATA_SETS={len(sets):+011}\n"
    )
    path.write_bytes(f"{main:1246}\n{specific}".encode() + b"".join(b"".join(lines) for _, lines in sets.values()))
    return path


def write_dimap(path, scene, ties):
    def write_image(stem, values):
        stem.parent.mkdir(parents=True, exist_ok=True)
        code = {"uint8": 1, "int16": 2, "float32": 4, "uint16": 12}[values.dtype.name]
        stem.with_suffix(".hdr").write_text(
            f"ENVI\nsamples = {values.shape[1]}\nlines = {len(values)}\ndata type = {code}\nbyte order = 1\n"
        )
        values.astype(values.dtype.newbyteorder(">")).tofile(stem.with_suffix(".img"))

    def elements(**values):
        return "".join(f"<{name}>{value}</{name}>" for name, value in values.items()) + "\n"

    text = elements(
        PRODUCT_TYPE="MER_RR__1P", PRODUCT_SCENE_RASTER_START_TIME=START, PRODUCT_SCENE_RASTER_STOP_TIME=STOP
    )
    for band, (name, values) in enumerate(scene.items()):
        write_image(path.with_suffix(".data") / name, values)
        coding = {"SCALING_FACTOR": float(SCALES[band]), "SOLAR_FLUX": FLUX[band]} if band < 15 else {}
        text += elements(Spectral_Band_Info=elements(BAND_NAME=name, **coding))
    for name, values in ties.items():
        write_image(path.with_suffix(".data") / "tie_point_grids" / name, values.astype("f4"))
        text += elements(
            Tie_Point_Grid_Info=elements(
                TIE_POINT_GRID_NAME=name, OFFSET_X=0.5, OFFSET_Y=0.5, STEP_X=TIE_STEP, STEP_Y=TIE_STEP
            )
        )
    path.write_text('<?xml version="1.0" encoding="ISO-8859-1"?>\n' + elements(Dimap_Document=text))
    return path


def write_sen3(folder, scene, ties):
    """The fourth reprocessing, which has OLCI's names, flags and units."""

    def write(file, **variables):
        with netCDF4.Dataset(folder / f"{file}.nc", "w") as dataset:
            dataset.setncatts(
                {
                    "product_name": "ENV_ME_1_RRG____20060716T100000_20060716T100005_0005_049_280______DSI_R_NT____",
                    "start_time": "2006-07-16T10:00:00.000000Z",
                    "stop_time": "2006-07-16T10:00:05.632000Z",
                    "ac_subsampling_factor": np.uint16(TIE_STEP),
                    "al_subsampling_factor": np.uint16(TIE_STEP),
                }
            )
            for name, (values, scale) in variables.items():
                dimensions = [dataset.createDimension(f"{name}_{axis}", size) for axis, size in enumerate(values.shape)]
                variable = dataset.createVariable(name, values.dtype, dimensions, zlib=True)
                variable[:] = values
                variable.scale_factor = scale

    def micro(name):
        return np.round(ties[name] * 1e6).astype("i4"), 1e-6

    def each_detector(values):
        return np.repeat(np.array(values, "f4")[:, None], 925, axis=1), 1

    folder.mkdir()
    for band in range(15):
        write(f"M{band + 1:02}_radiance", **{f"M{band + 1:02}_radiance": (scene[f"radiance_{band + 1}"], SCALES[band])})
    centres = [412.5, 442.5, 490, 510, 560, 620, 665, 681.25, 708.75, 753.75, 761.7, 778.75, 865, 885, 900]
    widths = [10] * 7 + [7.5, 10, 7.5, 3.75, 15, 20, 10, 10]
    write(
        "instrument_data",
        detector_index=(scene["detector_index"], 1),
        lambda0=each_detector(centres),
        FWHM=each_detector(widths),
        solar_flux=each_detector(FLUX),
    )
    write("qualityFlags", quality_flags=(scene["l1_flags"].astype("u4") << 27, 1))
    write("tie_geo_coordinates", latitude=micro("latitude"), longitude=micro("longitude"))
    write(
        "tie_geometries",
        SZA=micro("sun_zenith"),
        SAA=micro("sun_azimuth"),
        OZA=micro("view_zenith"),
        OAA=micro("view_azimuth"),
    )
    write(
        "tie_meteo",
        sea_level_pressure=(ties["atm_press"], 1),
        total_ozone=(ties["ozone"] * 2.1415e-5, 1),
        horizontal_wind=(np.dstack([ties["zonal_wind"], ties["merid_wind"]]), 1),
    )
    return folder
