"""Programs written against the released header, in released/, work with today's files."""
import re

import test_cases
from support import CC, SANITIZE, TESTS, compiled, run

RELEASED = TESTS / "released"


def declarations(header):
    """Each macro, status, type and prototype, without comments or layout."""
    code = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.S)
    found = re.findall(r"^#define M_.*|\bM_\w+ = \d+|^(?:typedef|int|void|const char) [^;]*;", code, re.M)
    return {" ".join(item.split()) for item in found}


class Release(test_cases.Bounds):
    def test_old_program_meets_the_reference_values(self):
        run(*CC, *SANITIZE, "-I", RELEASED, TESTS / "driver.c", compiled("lcdm") / "m.o", "-lm", "-o", self.folder / "old")
        self.check_program("lcdm", self.folder / "old")

    def test_no_declaration_has_changed(self):
        released = declarations(RELEASED / "m.h")
        self.assertLessEqual({"#define M_INDEX_delta_m 2", "M_ERR_MEMORY = 17", "void m_close(m_model *model);"}, released)
        self.assertEqual(released - declarations(compiled("lcdm") / "m.h"), set())
