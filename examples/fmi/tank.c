/* A tank that drains through a hole, as a co-simulation unit of FMI 3. A modelling tool would write this for you.
   It has only the functions that dxex calls, and needs none of the standard's headers. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { OK, WARNING, DISCARD, ERROR };
enum { TIME, LEVEL, RISE, INFLOW, AREA, OUTLET, COUNT }; /* the valueReferences of modelDescription.xml */

typedef void Log(void *environment, int status, const char *category, const char *message);
typedef struct { double v[COUNT]; Log *log; void *environment; } Tank;

void *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *resources, bool visible, bool logging, bool events,
                                  bool early, const uint32_t *required, size_t n, void *environment, Log *log, void *update) {
    Tank *t = malloc(sizeof *t);
    if (t) *t = (Tank){{[LEVEL] = 1, [AREA] = 1, [OUTLET] = 0.01}, log, environment};
    return t;
}

int fmi3EnterInitializationMode(Tank *t, bool given, double tolerance, double start, bool stops, double stop) { t->v[TIME] = start; return OK; }
int fmi3ExitInitializationMode(Tank *t) { return OK; }
int fmi3Terminate(Tank *t) { return OK; }
void fmi3FreeInstance(Tank *t) { free(t); }

static double rise(const double *v, double level) { return (v[INFLOW] - v[OUTLET] * sqrt(2 * 9.81 * fmax(level, 0))) / v[AREA]; }

int fmi3DoStep(Tank *t, double from, double h, bool final, bool *event, bool *end, bool *early, double *reached) {
    double *v = t->v;
    if (v[INFLOW] < 0) {
        t->log(t->environment, ERROR, "logStatusError", "the inflow is negative");
        return ERROR;
    }
    v[LEVEL] = fmax(v[LEVEL] + h * rise(v, v[LEVEL] + h / 2 * rise(v, v[LEVEL])), 0);
    *reached = v[TIME] = from + h;
    *event = *end = *early = false;
    return OK;
}

int fmi3GetFloat64(Tank *t, const uint32_t *references, size_t n, double *values, size_t count) {
    t->v[RISE] = rise(t->v, t->v[LEVEL]);
    for (size_t i = 0; i < n; i++) values[i] = t->v[references[i]];
    return OK;
}

int fmi3SetFloat64(Tank *t, const uint32_t *references, size_t n, const double *values, size_t count) {
    for (size_t i = 0; i < n; i++) t->v[references[i]] = values[i];
    return OK;
}

/* These let it roll back, and go into checkpoints. */
int fmi3DeserializeFMUState(Tank *t, const void *bytes, size_t size, void **state) {
    if (size != sizeof t->v || !(*state = realloc(*state, size))) return ERROR;
    memcpy(*state, bytes, size);
    return OK;
}

int fmi3GetFMUState(Tank *t, void **state) { return fmi3DeserializeFMUState(t, t->v, sizeof t->v, state); }
int fmi3SetFMUState(Tank *t, void *state) { memcpy(t->v, state, sizeof t->v); return OK; }
int fmi3FreeFMUState(Tank *t, void **state) { free(*state); *state = NULL; return OK; }
int fmi3SerializedFMUStateSize(Tank *t, void *state, size_t *size) { *size = sizeof t->v; return OK; }
int fmi3SerializeFMUState(Tank *t, void *state, void *bytes, size_t size) { memcpy(bytes, state, size); return OK; }
