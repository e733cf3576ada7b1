AM_CPPFLAGS = -I$(srcdir)/src -I$(srcdir) -include config.h
AM_CFLAGS = -Wall -Wextra

bin_PROGRAMS = fsnc
fsnc_SOURCES = \
	src/cli/accuracy.c src/cli/commands.h src/cli/comparison.c src/cli/comparison.h \
	src/cli/generate.c src/cli/main.c src/cli/options.c src/cli/options.h src/cli/show.c src/cli/tabulate.c \
	src/cli/values.c src/cli/values.h
fsnc_LDADD = libfsnc.a

# Every stage but the command line, so that test programs can link to it.
noinst_LIBRARIES = libfsnc.a
libfsnc_a_SOURCES = \
	grammar/parser.c grammar/parser.h grammar/scanner.c src/runtime/runtime.c src/runtime/runtime.h \
	src/support/files.c src/support/files.h src/support/flint.h src/support/memory.c \
	src/support/memory.h src/support/progress.c src/support/progress.h src/support/rounding.c \
	src/support/rounding.h src/support/source.c src/support/source.h src/support/spelling.c \
	src/support/spelling.h src/support/text.c src/support/text.h src/support/unicode.c \
	src/support/unicode.h \
	src/spec/form.c src/spec/form.h src/spec/keywords.c src/spec/keywords.h src/spec/limits.h \
	src/spec/model.c src/spec/model.h src/spec/reader.c src/spec/reader.h src/spec/scope.c \
	src/spec/scope.h src/spec/settings.c src/spec/stages.h src/spec/system.c src/spec/tree.c \
	src/spec/tree.h \
	src/algebra/extension.c src/algebra/extension.h src/algebra/frac.c src/algebra/frac.h \
	src/algebra/hermite.c src/algebra/hermite.h src/algebra/matrix.c src/algebra/matrix.h \
	src/algebra/ring.c src/algebra/ring.h src/algebra/roots.c src/algebra/roots.h \
	src/series/derivation.c src/series/derivation.h src/series/eigenspace.c src/series/eigenspace.h \
	src/series/expansion.c src/series/expansion.h src/series/faults.c src/series/faults.h \
	src/series/spectrum.c src/series/spectrum.h src/series/structure.c src/series/structure.h \
	src/lower/anchors.c src/lower/anchors.h src/lower/lower.c src/lower/lower.h src/lower/centre.c src/lower/centre.h src/lower/compile.c \
	src/lower/compile.h src/lower/reach.c src/lower/reach.h \
	src/emit/antiderivative.c src/emit/antiderivative.h src/emit/data.c src/emit/data.h \
	src/emit/embedded.c src/emit/embedded.h src/emit/formula.c src/emit/formula.h \
	src/emit/interface.c src/emit/interface.h src/emit/layout.c src/emit/notation.c \
	src/emit/notation.h src/emit/plot.c src/emit/plot.h src/emit/report.c src/emit/report.h
nodist_libfsnc_a_SOURCES = embedded_files.c

# What generated files are made from.
embedded = \
	src/emit/templates/header.h.in src/emit/templates/interface.c.in \
	src/emit/templates/module.f90.in src/emit/templates/module.py.in \
	src/runtime/arena.h src/runtime/batch.h src/runtime/branches.h src/runtime/carrier.h \
	src/runtime/chebyshev.h src/runtime/closed.h src/runtime/closed_roots.h src/runtime/clusters.h \
	src/runtime/coefficients.h src/runtime/constants.h src/runtime/delivery.h \
	src/runtime/dense_output.h src/runtime/description.h src/runtime/direct.h \
	src/runtime/eigenjets.h src/runtime/eigenvalues.h src/runtime/elementary.h \
	src/runtime/estimate.h src/runtime/evaluate.h src/runtime/flight.h src/runtime/frequency.h \
	src/runtime/gauge.h src/runtime/grid.h src/runtime/guards.h src/runtime/instance.h \
	src/runtime/jets.h src/runtime/lanes.h src/runtime/lifetime.h src/runtime/linear.h \
	src/runtime/lookup.h src/runtime/march.h src/runtime/messages.h src/runtime/numbers.h \
	src/runtime/patch.h src/runtime/point.h src/runtime/polynomial.h src/runtime/recursion.h \
	src/runtime/sampler.h src/runtime/propagator.h src/runtime/single.h src/runtime/state.h src/runtime/solver.h src/runtime/stepper.h \
	src/runtime/survey.h src/runtime/tables.h src/runtime/trust.h

embedded_files.c: src/emit/embed.awk $(embedded) Makefile
	$(AM_V_GEN)(cd $(srcdir) && LC_ALL=C $(AWK) -f src/emit/embed.awk $(embedded)) >$@.new && mv $@.new $@

grammar/parser.c: grammar/parser.y
	$(AM_V_GEN)$(MKDIR_P) grammar && $(YACC) -Wall --no-lines --defines=grammar/parser.h -o $@ $(srcdir)/grammar/parser.y
grammar/parser.h: grammar/parser.c
	@:
grammar/scanner.c: grammar/scanner.l
	$(AM_V_GEN)$(MKDIR_P) grammar && $(LEX) --noline -o $@ $(srcdir)/grammar/scanner.l

BUILT_SOURCES = grammar/parser.h
CLEANFILES = embedded_files.c
MAINTAINERCLEANFILES = grammar/parser.c grammar/parser.h grammar/scanner.c
EXTRA_DIST = $(embedded) grammar/parser.y grammar/scanner.l src/emit/embed.awk

check_PROGRAMS = tests/bessel_reference
tests_bessel_reference_SOURCES = tests/bessel_reference.c
