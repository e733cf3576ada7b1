AM_CPPFLAGS = -I$(srcdir)/src -I$(srcdir) -include config.h
AM_CFLAGS = -Wall -Wextra
ARFLAGS = cr

bin_PROGRAMS = fsnc
fsnc_SOURCES =
fsnc_LDADD = libfsnc.a

# Every stage but the command line, so that test programs can link to it.
noinst_LIBRARIES = libfsnc.a
libfsnc_a_SOURCES = grammar/parser.c grammar/parser.h grammar/scanner.c src/runtime/runtime.c src/runtime/runtime.h
nodist_libfsnc_a_SOURCES = embedded_files.c

# What generated files are made from.
embedded =

# Each folder lists its own files.
include src/runtime/sources.am
include src/support/sources.am
include src/graph/sources.am
include src/spec/sources.am
include src/algebra/sources.am
include src/series/sources.am
include src/lower/sources.am
include src/show/sources.am
include src/formulas/sources.am
include src/emit/sources.am
include src/cli/sources.am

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
	docs/formulas.md docs/interface.md docs/language.md docs/method.md docs/models.md docs/performance.md docs/show.md \
	docs/spectrum.svg docs/tables.md docs/testing.md docs/tutorial.md docs/vacuum.md
specdir = $(pkgdatadir)/specs
dist_spec_DATA = specs/acoustic.fsn specs/airy.fsn specs/axion.fsn specs/bessel.fsn specs/burst.fsn \
	specs/dense3.fsn specs/inflation.fsn specs/lcdm.fsn specs/lcdm_tensor.fsn specs/radmat.fsn \
	specs/tensor.fsn specs/two_field.fsn specs/two_fluid.fsn specs/expansion.dat specs/heavy_field.fsn \
	specs/landau_zener.fsn specs/quintessence.fsn specs/radmat_fluids.fsn specs/solar_neutrinos.fsn \
	specs/tabulated_tensor.fsn specs/w0wa.fsn specs/bump.fsn specs/double_inflation.fsn specs/starobinsky.fsn \
	specs/tanh_universe.fsn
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
include tests/algebra.am
include tests/numerics.am
include tests/tables.am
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
	for model in bessel radmat tensor; do \
		./fsnc $(srcdir)/specs/$$model.fsn --formulas -o $(srcdir)/generated/$${model}_formulas.c || exit; done

# The models get plain -O2, whatever CFLAGS says, and OpenMP for the rows that ask for threads.
bench_models = bench-dense3.o bench-lcdm.o bench-radmat.o bench-tensor.o bench-two_field.o
bench_compile = $(CC) -O2 -fopenmp -D_GNU_SOURCE -Ibench-models $(srcdir)/bench/timing.c $(bench_models)
$(bench_models): fsnc$(EXEEXT) $(dist_spec_DATA)
	$(AM_V_CC)model=`echo $@ | sed 's/bench-//; s/.o$$//'` && $(MKDIR_P) bench-models && \
		./fsnc $(srcdir)/specs/$$model.fsn -o bench-models/$$model.c && \
		$(CC) -O2 -fopenmp -c bench-models/$$model.c -o $@

bench_systems = bench-cosine.o bench-fluids.o bench-heavy_field.o bench-landau_zener.o bench-quintessence.o \
	bench-tabulated_tensor.o bench-turning_point.o
bench-cosine.o: tests/cases/backgrounds/cosine.fsn
bench-fluids.o: tests/cases/systems/fluids.fsn
bench-quintessence.o: tests/cases/backgrounds/quintessence.fsn
bench-turning_point.o: bench/turning_point.fsn
bench_spectra = bench-bump.o bench-double_inflation.o
bench-bump.o: tests/cases/vacuum/bump.fsn
bench-double_inflation.o: tests/cases/vacuum/double_inflation.fsn
# The first folder that has a spec of the name gives it.
$(bench_systems) $(bench_spectra): fsnc$(EXEEXT) $(dist_spec_DATA)
	$(AM_V_CC)model=`echo $@ | sed 's/bench-//; s/.o$$//'` && $(MKDIR_P) bench-models && \
		for folder in bench tests/cases/backgrounds tests/cases/vacuum specs tests/cases/systems; do \
			spec=$(srcdir)/$$folder/$$model.fsn; test ! -f $$spec || break; done && \
		./fsnc $$spec -o bench-models/$$model.c && $(CC) -O2 -c bench-models/$$model.c -o $@
bench-models/systems: $(bench_systems) bench/systems.c bench/systems_peer.c bench/systems_peer.h bench/timing.c \
		bench/timing.h
	$(AM_V_CCLD)$(CC) -O2 -D_GNU_SOURCE -Ibench-models $(srcdir)/bench/systems.c $(srcdir)/bench/systems_peer.c \
		$(srcdir)/bench/timing.c $(bench_systems) -lgsl -lgslcblas -lm -o $@
bench-systems: all bench-models/systems
	@bench-models/systems
bench-models/spectrum: $(bench_spectra) bench/spectrum.c bench/spectrum_peer.c bench/spectrum_peer.h bench/timing.c \
		bench/timing.h
	$(AM_V_CCLD)$(CC) -O2 -D_GNU_SOURCE -Ibench-models $(srcdir)/bench/spectrum.c $(srcdir)/bench/spectrum_peer.c \
		$(srcdir)/bench/timing.c $(bench_spectra) -lgsl -lgslcblas -lm -o $@
bench-spectrum: all bench-models/spectrum
	@bench-models/spectrum

# One recipe runs every program, so that under make -j nothing compiles beside a timing.
bench: all $(bench_models) bench-models/systems bench-models/spectrum
	@$(bench_compile) $(srcdir)/bench/solve.c $(srcdir)/bench/peer.c -lgsl -lgslcblas -lm -o bench-models/solve
	@./fsnc $(srcdir)/specs/radmat.fsn --formulas --order 7 --prefix brief -o bench-models/radmat_formulas.c
	@$(bench_compile) $(srcdir)/bench/eval.c bench-models/radmat_formulas.c -lmvec -lm -o bench-models/eval
	@bench-models/solve && bench-models/systems && bench-models/spectrum && bench-models/eval && \
		CC='$(CC)' $(PYTHON) $(srcdir)/bench/compiler.py ./fsnc $(srcdir)

.PHONY: bench bench-spectrum bench-systems fuzz regenerate

clean-local:
	rm -rf bench-models corpus
CLEANFILES = embedded_files.c $(pkgconfig_DATA) $(cmake_DATA) $(EXTRA_PROGRAMS)
MAINTAINERCLEANFILES = grammar/parser.c grammar/parser.h grammar/scanner.c
EXTRA_DIST = $(embedded) $(configured) grammar/parser.y grammar/scanner.l src/emit/embed.awk \
	bench/baseline.gp bench/compiler.py bench/equations.h bench/eval.c bench/peer.c bench/peer.h \
	bench/solve.c bench/systems.c bench/systems_peer.c bench/systems_peer.h bench/timing.c bench/timing.h \
	bench/spectrum.c bench/spectrum_peer.c bench/spectrum_peer.h \
	bench/turning_point.fsn generated integration/examples quickstart tests/cases tests/released

dist-hook:
	cp -f $(srcdir)/tests/*.py $(srcdir)/tests/*.c '$(distdir)/tests/'

include tests/trials.am
