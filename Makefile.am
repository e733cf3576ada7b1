AM_CPPFLAGS = -I$(srcdir)/src -I$(srcdir) -include config.h
AM_CFLAGS = -Wall -Wextra
ARFLAGS = cr

bin_PROGRAMS = fsnc
fsnc_SOURCES = \
	src/cli/accuracy.c src/cli/commands.h src/cli/comparison.c src/cli/comparison.h src/cli/generate.c \
	src/cli/main.c src/cli/options.c src/cli/options.h src/cli/show.c src/cli/tabulate.c \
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
	src/lower/anchors.c src/lower/anchors.h src/lower/centre.c src/lower/centre.h src/lower/compile.c \
	src/lower/compile.h src/lower/lower.c src/lower/lower.h src/lower/reach.c src/lower/reach.h \
	src/emit/antiderivative.c src/emit/antiderivative.h src/emit/data.c src/emit/data.h \
	src/emit/embedded.c src/emit/embedded.h src/emit/formula.c src/emit/formula.h src/emit/interface.c \
	src/emit/interface.h src/emit/layout.c src/emit/notation.c src/emit/notation.h src/emit/plot.c \
	src/emit/plot.h src/emit/report.c src/emit/report.h
nodist_libfsnc_a_SOURCES = embedded_files.c

# What generated files are made from.
embedded = \
	src/runtime/arena.h src/runtime/batch.h src/runtime/branches.h src/runtime/carrier.h \
	src/runtime/chebyshev.h src/runtime/closed.h src/runtime/closed_roots.h src/runtime/clusters.h \
	src/runtime/coefficients.h src/runtime/constants.h src/runtime/delivery.h src/runtime/dense_output.h \
	src/runtime/description.h src/runtime/direct.h src/runtime/eigenjets.h src/runtime/eigenvalues.h \
	src/runtime/elementary.h src/runtime/estimate.h src/runtime/evaluate.h src/runtime/flight.h \
	src/runtime/forms.h src/runtime/frequency.h src/runtime/gauge.h src/runtime/grid.h \
	src/runtime/guards.h src/runtime/instance.h src/runtime/jets.h src/runtime/lanes.h \
	src/runtime/lifetime.h src/runtime/linear.h src/runtime/local.h src/runtime/lookup.h \
	src/runtime/march.h src/runtime/messages.h src/runtime/numbers.h src/runtime/patch.h \
	src/runtime/point.h src/runtime/polynomial.h src/runtime/propagator.h src/runtime/recurrence.h \
	src/runtime/recursion.h src/runtime/sampler.h src/runtime/single.h src/runtime/solver.h \
	src/runtime/state.h src/runtime/stepper.h src/runtime/survey.h src/runtime/sweep.h \
	src/runtime/tables.h src/runtime/transfer.h src/runtime/trust.h src/emit/templates/header.h.in \
	src/emit/templates/interface.c.in src/emit/templates/module.f90.in src/emit/templates/module.py.in

embedded_files.c: src/emit/embed.awk $(embedded) Makefile
	$(AM_V_GEN)(cd $(srcdir) && LC_ALL=C $(AWK) -f src/emit/embed.awk $(embedded)) >$@.new && mv $@.new $@

grammar/parser.c: grammar/parser.y
	$(AM_V_GEN)$(MKDIR_P) grammar && $(YACC) -Wall --no-lines --defines=grammar/parser.h -o $@ $(srcdir)/grammar/parser.y
grammar/parser.h: grammar/parser.c
	@:
grammar/scanner.c: grammar/scanner.l
	$(AM_V_GEN)$(MKDIR_P) grammar && $(LEX) --noline -o $@ $(srcdir)/grammar/scanner.l

BUILT_SOURCES = grammar/parser.h

# What is installed beside the program.
dist_man_MANS = docs/fsnc.1
dist_doc_DATA = README.md LICENSE docs/architecture.md docs/builds.md docs/check.svg docs/commands.md \
	docs/interface.md docs/language.md docs/method.md docs/models.md docs/performance.md docs/tutorial.md
specdir = $(pkgdatadir)/specs
dist_spec_DATA = specs/acoustic.fsn specs/airy.fsn specs/axion.fsn specs/bessel.fsn specs/burst.fsn \
	specs/dense3.fsn specs/inflation.fsn specs/lcdm.fsn specs/lcdm_tensor.fsn specs/radmat.fsn \
	specs/tensor.fsn specs/two_field.fsn specs/two_fluid.fsn
aclocaldir = $(datadir)/aclocal
dist_aclocal_DATA = integration/fsnc.m4
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = fsnc.pc
cmakedir = $(libdir)/cmake/fsnc
cmake_DATA = fsnc-config.cmake fsnc-config-version.cmake

configured = integration/fsnc.pc.in integration/fsnc-config.cmake.in integration/fsnc-config-version.cmake.in
$(pkgconfig_DATA) $(cmake_DATA): $(configured) Makefile
	$(AM_V_GEN)sed -e 's|@bindir[@]|$(bindir)|; s|@pkgdatadir[@]|$(pkgdatadir)|; s|@VERSION[@]|$(VERSION)|' \
		-e 's|=$(prefix)/|=$${prefix}/|; s|@prefix[@]|$(prefix)|' $(srcdir)/integration/$@.in >$@

# make check [TESTS_ONLY='WORD -WORD']: see tests/run.py.
check_PROGRAMS = tests/bessel_reference
tests_bessel_reference_SOURCES = tests/bessel_reference.c
check-local: all $(check_PROGRAMS)
	@FSNC_BUILD='$(abs_builddir)' CC='$(CC)' CFLAGS='$(CFLAGS)' $(PYTHON) $(srcdir)/tests/run.py $(TESTS_ONLY)

# Configure with CC=clang CFLAGS='-g -O1 -fsanitize=address,undefined,fuzzer-no-link'.
EXTRA_PROGRAMS = tests/fuzz
tests_fuzz_SOURCES = tests/fuzz.c
tests_fuzz_LDADD = libfsnc.a
tests_fuzz_LDFLAGS = -fsanitize=fuzzer
FUZZ_SECONDS = 1200
fuzz: all tests/fuzz
	$(MKDIR_P) corpus && tests/fuzz -max_total_time=$(FUZZ_SECONDS) -timeout=20 corpus $(srcdir)/specs

regenerate: all
	for model in bessel lcdm radmat tensor; do \
		./fsnc $(srcdir)/specs/$$model.fsn -o $(srcdir)/generated/$$model.c || exit; done

# The models get plain -O2, whatever CFLAGS says, and OpenMP for the rows that ask for threads.
bench_models = bench-dense3.o bench-lcdm.o bench-radmat.o bench-tensor.o bench-two_field.o
bench_compile = $(CC) -O2 -fopenmp -D_GNU_SOURCE -Ibench-models $(srcdir)/bench/timing.c $(bench_models)
$(bench_models): fsnc$(EXEEXT) $(dist_spec_DATA)
	$(AM_V_CC)model=`echo $@ | sed 's/bench-//; s/.o$$//'` && $(MKDIR_P) bench-models && \
		./fsnc $(srcdir)/specs/$$model.fsn -o bench-models/$$model.c && \
		$(CC) -O2 -fopenmp -c bench-models/$$model.c -o $@
bench: all $(bench_models)
	@$(bench_compile) $(srcdir)/bench/solve.c $(srcdir)/bench/peer.c -lgsl -lgslcblas -lm -o bench-models/solve
	@$(bench_compile) $(srcdir)/bench/eval.c -lmvec -lm -o bench-models/eval
	@bench-models/solve && bench-models/eval && CC='$(CC)' $(PYTHON) $(srcdir)/bench/compiler.py ./fsnc $(srcdir)

.PHONY: bench fuzz regenerate

clean-local:
	rm -rf bench-models corpus
CLEANFILES = embedded_files.c $(pkgconfig_DATA) $(cmake_DATA) $(EXTRA_PROGRAMS)
MAINTAINERCLEANFILES = grammar/parser.c grammar/parser.h grammar/scanner.c
EXTRA_DIST = $(embedded) $(configured) grammar/parser.y grammar/scanner.l src/emit/embed.awk \
	bench/baseline.gp bench/compiler.py bench/equations.h bench/eval.c bench/peer.c bench/peer.h \
	bench/solve.c bench/timing.c bench/timing.h generated integration/examples quickstart tests/cases

dist-hook:
	cp -f $(srcdir)/tests/*.py $(srcdir)/tests/*.c '$(distdir)/tests/'
