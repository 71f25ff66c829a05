/* A net set compiled for the back ends: straight-line instructions over a matrix of [row][pixel]. */
#pragma once
#include "net.h"
#include "results.h"

/* What a description can ask about a pixel. */
typedef enum swl_source_value {
    SWL_IN_RHO,
    SWL_IN_SMILE, /* of a band */
    SWL_IN_SZA,
    SWL_IN_VZA,
    SWL_IN_AZIMUTH,
    SWL_IN_COS_SZA,
    SWL_IN_SIN_SZA,
    SWL_IN_COS_VZA,
    SWL_IN_SIN_VZA,
    SWL_IN_COS_AZIMUTH,
    SWL_IN_SIN_AZIMUTH,
    SWL_IN_PRESSURE,
    SWL_IN_ALTITUDE,
    SWL_IN_OZONE,
    SWL_IN_WIND,
    SWL_IN_TEMPERATURE,
    SWL_IN_SALINITY,
    SWL_IN_DUBIOUS,
    SWL_IN_SURFACE_PRESSURE,
    SWL_SOURCE_VALUES
} swl_source_value;

/* Those before EXP take two operands. */
#define SWL_ARITHMETIC(X)                                                                                              \
    X(ADD) X(SUBTRACT) X(MULTIPLY) X(DIVIDE) X(MIN) X(MAX) X(GREATER) X(EXP) X(LN) X(SQRT) X(ABS) X(AFFINE)

typedef enum swl_opcode {
#define SWL_NAME_OPCODE(name) SWL_OP_##name,
    SWL_ARITHMETIC(SWL_NAME_OPCODE) /* out = a op b; AFFINE is a * constants[0] + constants[1] */
#undef SWL_NAME_OPCODE
    SWL_OP_LOAD,  /* out = source value a, of band b */
    SWL_OP_STORE, /* result `out` = a */
    SWL_OP_NET    /* runs net a, from the rows at 0; layers alternate between those and the rows at `net_width` */
} swl_opcode;

enum { SWL_CONSTANT_OPERAND = -1 };

typedef struct swl_instruction {
    int opcode, out, a, b;
    float constants[2]; /* stand in for a and b where those are SWL_CONSTANT_OPERAND */
} swl_instruction;

typedef struct swl_program {
    swl_instruction *instructions;
    int instruction_count, rows, net_width;
    const swl_net *nets;
    int net_count;
    swl_band_set bands;   /* that it loads */
    uint32_t nets_run;    /* bit i for net i */
    uint32_t fingerprint; /* of the net set's whole program and the shapes of its nets, but not of their weights */
} swl_program;
