/* A unit for tests, with the functions of both FMI 2 and 3. It follows x' = -k x + u, misbehaves
   on request, and fails any call that the standard does not allow. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { OK, WARNING, DISCARD, ERROR, FATAL };
enum { INSTANTIATED, CONFIGURING, INITIALIZING, STEPPING, SET, FAILED, TERMINATED };
/* The references. Each from ECHO on reads what was set at that number less ECHO. */
enum { TIME, X, DER_X, K, U, GAIN, POSITION, N, AREA, STOP_AT, FAIL_AT, FATAL_AT, LONGEST, EVENT_AT, WARN_AT, STEPS,
       NEIGHBOURS, RESOURCE, TOLERANCE, LEDGER, LABEL, BYTES, SIZE, A, V, W, SLOTS = 40, ECHO = 100 };

typedef struct {
    int mode;
    bool ended;
    double real[SLOTS], a[8], v[8];
    int64_t whole[SLOTS];
    char label[64], bytes[64];
    size_t length;
} State;

typedef void Log2(void *, const char *, int, const char *, const char *, ...);
typedef void Log3(void *, int, const char *, const char *);
typedef struct { Log2 *log; void *(*allocate)(size_t, size_t); void (*free)(void *); void *finished, *environment; } Functions;

typedef struct {
    State s;
    const Functions *functions;
    Log3 *log;
    void *environment;
    bool verbose, early;
    int states;
    char ledger[512];
} Plant;

static _Atomic int instances;

static int say(Plant *p, int status, const char *text) {
    if (p->log) p->log(p->environment, status, "all", text);
    else p->functions->log(p->functions->environment, "plant", status, "all", "%s", text);
    if (status >= ERROR) p->s.mode = FAILED;
    return status;
}

static void record(Plant *p, const char *what) {
    FILE *f = p->ledger[0] ? fopen(p->ledger, "a") : NULL;
    if (f) fprintf(f, what, p->states), fclose(f);
}

static Plant *fill(Plant *p, const char *token, const char *resources) {
    if (strcmp(token, "plant")) return say(p, ERROR, "that is not my token"), free(p), NULL;
    char path[1024];
    snprintf(path, sizeof path, "%snumber.txt", resources);
    FILE *f = fopen(path, "r");
    if (f && fscanf(f, "%lf", &p->s.real[RESOURCE]) == 1) fclose(f);
    p->s.real[X] = p->s.real[K] = p->s.real[GAIN] = 1;
    for (int r = STOP_AT; r <= WARN_AT; r++) p->s.real[r] = 1e9;
    p->s.whole[SIZE] = 2;
    for (int i = 0; i < 8; i++) p->s.a[i] = 1;
    strcpy(p->s.label, "none");
    instances++;
    return p;
}

void *fmi2Instantiate(const char *name, int type, const char *token, const char *uri, const Functions *f, int visible, int verbose) {
    Plant *p = f->allocate(1, sizeof *p);
    char path[900];
    snprintf(path, sizeof path, "%s/", uri + strlen("file://"));
    p->functions = f, p->verbose = verbose;
    return fill(p, token, path);
}

void *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *path, bool visible, bool verbose, bool events, bool early,
                                  const uint32_t *required, size_t n, void *environment, Log3 *log, void *update) {
    Plant *p = calloc(1, sizeof *p);
    p->log = log, p->environment = environment, p->verbose = verbose, p->early = early;
    return fill(p, token, path);
}

static int move(Plant *p, int from, int to) {
    if (p->s.mode != from) return say(p, ERROR, "called out of order");
    p->s.mode = to;
    return OK;
}

void fmi3FreeInstance(Plant *p) { record(p, "freed with %d states\n"), instances--, free(p); }
int fmi3Terminate(Plant *p) { return record(p, "terminated\n"), p->s.mode = TERMINATED, OK; }
int fmi3EnterConfigurationMode(Plant *p) { return move(p, INSTANTIATED, CONFIGURING); }
int fmi3ExitConfigurationMode(Plant *p) { return move(p, CONFIGURING, INSTANTIATED); }
int fmi2EnterInitializationMode(Plant *p) { return move(p, INSTANTIATED, INITIALIZING); }
int fmi3ExitInitializationMode(Plant *p) { return move(p, INITIALIZING, STEPPING); }

int fmi2SetupExperiment(Plant *p, bool given, double tolerance, double start, bool stops, double stop) {
    p->s.real[TIME] = start, p->s.real[TOLERANCE] = given ? tolerance : -1;
    return OK;
}

int fmi3EnterInitializationMode(Plant *p, bool given, double tolerance, double start, bool stops, double stop) {
    return fmi2SetupExperiment(p, given, tolerance, start, stops, stop), fmi2EnterInitializationMode(p);
}

static void flow(double *r, int64_t n, double to) {
    double h = to - r[TIME], rest = r[GAIN] * r[U] / r[K];
    r[X] = rest + (r[X] - rest) * exp(-r[K] * h), r[AREA] += n * h, r[TIME] = to;
}

int fmi3DoStep(Plant *p, double from, double length, bool final, bool *event, bool *end, bool *early, double *reached) {
    double *r = p->s.real, to = from + length;
    if (p->s.ended || (p->s.mode != STEPPING && p->s.mode != SET)) return say(p, ERROR, "cannot step now");
    if (fabs(from - r[TIME]) > 1e-9 || length < 1e-12) return say(p, ERROR, "the step does not fit");
    if (length > r[LONGEST]) return say(p, DISCARD, "too long a step");
    if (to > r[FAIL_AT]) return say(p, ERROR, "the pump has seized");
    if (to > r[FATAL_AT]) return say(p, FATAL, "all is lost");
    if (to > r[WARN_AT] && p->log) say(p, WARNING, "it is hot");
    if (to > r[WARN_AT] && !p->log)
        p->functions->log(p->functions->environment, "plant", WARNING, "all", "#r1# is %s: %d%% of %.2f, %g, %lu, %c ##4", "hot", -80, 2.5, 1e-7, 1ul << 40, 'z');
    if (p->verbose) say(p, OK, "stepping");
    p->s.mode = STEPPING, p->s.whole[STEPS]++, *early = false;
    if (to >= r[EVENT_AT]) {
        flow(r, p->s.whole[N], r[EVENT_AT]);
        r[X] += 1, r[EVENT_AT] = 1e9;
        if ((*early = p->early)) to = r[TIME];
    }
    flow(r, p->s.whole[N], fmin(to, r[STOP_AT]));
    *end = p->s.ended = to >= r[STOP_AT], *reached = r[TIME];
    return OK;
}

int fmi2DoStep(Plant *p, double from, double length, int final) {
    bool event, end = false, early;
    double reached;
    int status = fmi3DoStep(p, from, length, final, &event, &end, &early, &reached);
    if (status == DISCARD) p->s.mode = FAILED;
    return end ? DISCARD : status;
}

int fmi2GetBooleanStatus(Plant *p, int kind, int *value) { return *value = p->s.ended, kind == 3 ? OK : DISCARD; }
int fmi2GetRealStatus(Plant *p, int kind, double *value) { return *value = p->s.real[TIME], kind == 2 ? OK : DISCARD; }

static int getting(Plant *p) {
    p->s.real[DER_X] = p->s.real[GAIN] * p->s.real[U] - p->s.real[K] * p->s.real[X], p->s.real[POSITION] = 2 * p->s.real[X];
    p->s.whole[NEIGHBOURS] = instances - 1;
    return p->s.mode == STEPPING ? OK : say(p, ERROR, "cannot get now");
}

static int setting(Plant *p, uint32_t r) {
    if (p->s.mode >= FAILED || (r == SIZE) != (p->s.mode == CONFIGURING)) return say(p, ERROR, "cannot set now");
    if (p->s.mode == STEPPING) p->s.mode = SET;
    return OK;
}

#define ACCESS(get, set, T, field) \
    int get(Plant *p, const uint32_t *r, size_t n, T *values) { \
        int status = getting(p); \
        for (size_t i = 0; i < n; i++) \
            if (r[i] < A || r[i] > W) *values++ = p->s.field[r[i] % ECHO]; \
            else for (int j = 0; j < p->s.whole[SIZE]; j++) *values++ = (r[i] == V ? 1 : p->s.a[j]) * (r[i] == A ? 1 : p->s.v[j]); \
        return status; \
    } \
    int set(Plant *p, const uint32_t *r, size_t n, const T *values) { \
        if (*r != A && *r != V) p->s.field[*r] = *values; \
        else for (int j = 0; j < p->s.whole[SIZE]; j++) (*r == A ? p->s.a : p->s.v)[j] = values[j]; \
        return setting(p, *r); \
    }
#define WHOLE(name, T) ACCESS(fmi3Get##name, fmi3Set##name, T, whole)

ACCESS(fmi2GetReal, fmi2SetReal, double, real)
ACCESS(fmi2GetInteger, fmi2SetInteger, int, whole)
ACCESS(fmi2GetBoolean, fmi2SetBoolean, int, whole)
ACCESS(fmi3GetFloat64, fmi3SetFloat64, double, real)
ACCESS(fmi3GetFloat32, fmi3SetFloat32, float, real)
WHOLE(Int8, int8_t) WHOLE(Int16, int16_t) WHOLE(Int32, int32_t) WHOLE(Int64, int64_t) WHOLE(Boolean, bool)
WHOLE(UInt8, uint8_t) WHOLE(UInt16, uint16_t) WHOLE(UInt32, uint32_t) WHOLE(UInt64, uint64_t)

int fmi3GetString(Plant *p, const uint32_t *r, size_t n, const char **values) {
    for (size_t i = 0; i < n; i++) values[i] = r[i] == LEDGER ? p->ledger : p->s.label;
    return getting(p);
}

int fmi3SetString(Plant *p, const uint32_t *r, size_t n, const char **values) {
    if (*r == LEDGER) snprintf(p->ledger, sizeof p->ledger, "%s", *values);
    else snprintf(p->s.label, sizeof p->s.label, "%s", *values);
    return setting(p, *r);
}

int fmi3GetBinary(Plant *p, const uint32_t *r, size_t n, size_t *sizes, const char **values) {
    for (size_t i = 0; i < n; i++) sizes[i] = p->s.length, values[i] = p->s.bytes;
    return getting(p);
}

int fmi3SetBinary(Plant *p, const uint32_t *r, size_t n, const size_t *sizes, const char **values) {
    memcpy(p->s.bytes, *values, p->s.length = *sizes);
    return setting(p, *r);
}

int fmi3DeserializeFMUState(Plant *p, const void *bytes, size_t size, State **s) {
    if (size != sizeof **s) return say(p, ERROR, "that is not my state");
    return *s = memcpy(malloc(size), bytes, size), p->states++, OK;
}

int fmi3GetFMUState(Plant *p, State **s) { return fmi3DeserializeFMUState(p, &p->s, sizeof p->s, s); }
int fmi3SetFMUState(Plant *p, State *s) { return p->s = *s, OK; }
int fmi3FreeFMUState(Plant *p, State **s) { return free(*s), *s = NULL, p->states--, OK; }
int fmi3SerializedFMUStateSize(Plant *p, State *s, size_t *size) { return *size = sizeof *s, OK; }
int fmi3SerializeFMUState(Plant *p, State *s, void *bytes, size_t size) { return memcpy(bytes, s, size), OK; }

void fmi2FreeInstance(Plant *p) { fmi3FreeInstance(p); }
int fmi2Terminate(Plant *p) { return fmi3Terminate(p); }
int fmi2ExitInitializationMode(Plant *p) { return fmi3ExitInitializationMode(p); }
int fmi2GetString(Plant *p, const uint32_t *r, size_t n, const char **values) { return fmi3GetString(p, r, n, values); }
int fmi2SetString(Plant *p, const uint32_t *r, size_t n, const char **values) { return fmi3SetString(p, r, n, values); }
int fmi2GetFMUstate(Plant *p, State **s) { return fmi3GetFMUState(p, s); }
int fmi2SetFMUstate(Plant *p, State *s) { return fmi3SetFMUState(p, s); }
int fmi2FreeFMUstate(Plant *p, State **s) { return fmi3FreeFMUState(p, s); }
int fmi2SerializedFMUstateSize(Plant *p, State *s, size_t *size) { return fmi3SerializedFMUStateSize(p, s, size); }
int fmi2SerializeFMUstate(Plant *p, State *s, void *bytes, size_t size) { return fmi3SerializeFMUState(p, s, bytes, size); }
int fmi2DeSerializeFMUstate(Plant *p, const void *bytes, size_t size, State **s) { return fmi3DeserializeFMUState(p, bytes, size, s); }
