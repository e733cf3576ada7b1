AM_CPPFLAGS = -I$(srcdir)/src -I$(srcdir) -include config.h
AM_CFLAGS = -Wall -Wextra -Wundef -Werror=implicit-function-declaration -fPIC -fvisibility=hidden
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
EXTRA_PROGRAMS =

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
include src/python/sources.am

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
# The manual keeps its folders, and has beside it what it links to.
nobase_dist_doc_DATA = README.md LICENSE docs/architecture.md docs/builds.md docs/check.svg docs/commands.md \
	docs/formulas.md docs/glossary.md docs/interface.md docs/language.md docs/method.md docs/models.md \
	docs/performance.md docs/python.md docs/show.md docs/solving.md docs/spectrum.svg docs/tables.md docs/testing.md \
	docs/tutorial.md docs/vacuum.md $(dist_spec_DATA) $(examples) \
	generated/bessel_formulas.c generated/radmat_formulas.c generated/tensor_formulas.c
examples = integration/examples/autotools/Makefile.am integration/examples/autotools/configure.ac \
	integration/examples/autotools/decay.fsn integration/examples/autotools/main.c \
	integration/examples/cmake/CMakeLists.txt integration/examples/cmake/main.c integration/examples/cmake/wave.fsn \
	integration/examples/meson/main.c integration/examples/meson/meson.build integration/examples/meson/spring.fsn \
	integration/examples/transfer/transfer.c
specdir = $(pkgdatadir)/specs
models = specs/acoustic.fsn specs/airy.fsn specs/axion.fsn specs/bessel.fsn specs/bump.fsn specs/burst.fsn \
	specs/dense3.fsn specs/double_inflation.fsn specs/heavy_field.fsn specs/inflation.fsn \
	specs/landau_zener.fsn specs/lcdm.fsn specs/lcdm_tensor.fsn specs/quintessence.fsn specs/radmat.fsn \
	specs/radmat_fluids.fsn specs/solar_neutrinos.fsn specs/starobinsky.fsn specs/tabulated_tensor.fsn \
	specs/tanh_universe.fsn specs/tensor.fsn specs/two_field.fsn specs/two_fluid.fsn specs/w0wa.fsn
dist_spec_DATA = $(models) specs/expansion.dat
embedded += $(models)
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
check-local: python $(check_PROGRAMS)
	@FSNC_BUILD='$(abs_builddir)' CC='$(CC)' CFLAGS='$(CFLAGS)' $(PYTHON) $(srcdir)/tests/run.py $(TESTS_ONLY)

# Configure with CC=clang CFLAGS='-g -O1 -fsanitize=address,undefined,fuzzer-no-link'.
EXTRA_PROGRAMS += tests/fuzz
tests_fuzz_SOURCES = tests/fuzz.c
tests_fuzz_LDADD = libfsnc.a
tests_fuzz_LDFLAGS = -fsanitize=fuzzer
FUZZ_SECONDS = 1200
fuzz: all
	@$(MAKE) $(AM_MAKEFLAGS) tests/fuzz
	$(MKDIR_P) corpus && tests/fuzz -max_total_time=$(FUZZ_SECONDS) -timeout=20 corpus $(srcdir)/specs

regenerate: all
	for model in bessel lcdm radmat tensor; do \
		./fsnc $(srcdir)/specs/$$model.fsn -o $(srcdir)/generated/$$model.c || exit; done
	for model in bessel radmat tensor; do \
		./fsnc $(srcdir)/specs/$$model.fsn --formulas -o $(srcdir)/generated/$${model}_formulas.c || exit; done

include bench/bench.am

.PHONY: fuzz regenerate

clean-local:
	rm -rf bench-models corpus python
CLEANFILES = embedded_files.c $(pkgconfig_DATA) $(cmake_DATA) $(EXTRA_PROGRAMS)
MAINTAINERCLEANFILES = grammar/parser.c grammar/parser.h grammar/scanner.c
EXTRA_DIST = $(embedded) $(python_files) src/python/backend.py pyproject.toml CMakeLists.txt \
	 $(configured) grammar/parser.y grammar/scanner.l src/emit/embed.awk \
	$(bench_files) generated quickstart tests/cases tests/released

dist-hook:
	cp -f $(srcdir)/tests/*.py $(srcdir)/tests/*.c '$(distdir)/tests/'

include tests/trials.am
