/* The speed of a whole power spectrum, from opening the model to closing it. */
#include "bump.h"
#include "double_inflation.h"
#include "peer.h"
#include "spectrum_peer.h"
#include "timing.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define TOLERANCE 1e-8
#define END 60.0 /* in e-folds; every mode has left the horizon */

/* The reference is slow, so it takes eight modes that are evenly spread. */
enum { MODES = 512, STRIDE = 73, SAMPLES = 8 };

typedef struct {
    peer_plan plan;
    double k[MODES], ours[MODES * DOUBLE_INFLATION_SIZE], theirs[MODES];
} job;

static void require(int status)
{
    if (status) {
        fprintf(stderr, "bench: %s\n", bump_strerror(status));
        exit(1);
    }
}

static void run_fsnc(void *context)
{
    job *j = context;
#define SPECTRUM(name)                                                                                       \
    {                                                                                                        \
        name##_model *model;                                                                                 \
        require(name##_open(&model, NULL));                                                                  \
        require(name##_spectrum(model, MODES, j->k, TOLERANCE, 1, &j->plan.end, j->ours, NULL));             \
        name##_close(model);                                                                                 \
    }
    if (j->plan.model == PEER_BUMP)
        SPECTRUM(bump)
    else
        SPECTRUM(double_inflation)
}

static void run_peer(void *context)
{
    job *j = context;
    peer_spectrum(&j->plan, MODES, j->k, j->theirs);
}

/* A start errs by about 1/depth^2, so this reference is good to about 1e-9. R is the last component. */
static void describe_errors(const job *j, size_t size, char *text, size_t room)
{
    const peer_plan deep = {j->plan.model, 1e5, END, 1e-13};
    double k[SAMPLES], truth[SAMPLES], ours = 0, theirs = 0;
    for (size_t i = 0; i < SAMPLES; i++)
        k[i] = j->k[i * STRIDE];
    peer_spectrum(&deep, SAMPLES, k, truth);
    for (size_t i = 0; i < SAMPLES; i++) {
        ours = fmax(ours, fabs(j->ours[(i * STRIDE + 1) * size - 1] / truth[i] - 1));
        theirs = fmax(theirs, fabs(j->theirs[i * STRIDE] / truth[i] - 1));
    }
    snprintf(text, room, "errors %.0e and %.0e", ours, theirs);
}

static void spectrum_against_peer(const char *work, peer_inflation model, size_t size, double target)
{
    job j = {.plan = {model, 100, END, TOLERANCE}};
    contestant ours = {run_fsnc, &j, 0}, peer = {run_peer, &j, 0}, unit = {run_unit, NULL, 0};
    char text[80];
    for (int i = 0; i < MODES; i++)
        j.k[i] = 1e2 * pow(1e16, i / (MODES - 1.0));
    race(&ours, &peer);
    describe_errors(&j, size, text, sizeof text);
    report_row(work, ours.seconds, peer.seconds, 0, text);
    race(&ours, &unit);
    report_row("  against U", ours.seconds, unit.seconds, -target, "");
}

int main(void)
{
    report_heading("open, then 512 modes, tolerance 1e-8", "rk8pd");
    spectrum_against_peer("bump", PEER_BUMP, BUMP_SIZE, 100);
    spectrum_against_peer("double inflation", PEER_DOUBLE_INFLATION, DOUBLE_INFLATION_SIZE, 400);
    return 0;
}
