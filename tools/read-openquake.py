"""Reads lines of probs_occur strings, split by semicolons, as OpenQuake non-parametric sources."""

import sys
import tempfile
from pathlib import Path

from openquake.hazardlib import nrml, sourceconverter

RUPTURE = """<singlePlaneRupture probs_occur="{}">
<magnitude>6.5</magnitude><rake>90</rake><hypocenter lon="0.1" lat="0" depth="5"/>
<planarSurface><topLeft lon="0" lat="0" depth="0"/><topRight lon="0.2" lat="0" depth="0"/>
<bottomLeft lon="0" lat="0" depth="10"/><bottomRight lon="0.2" lat="0" depth="10"/></planarSurface>
</singlePlaneRupture>"""
MODEL = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
<sourceModel name="check" investigation_time="50"><sourceGroup tectonicRegion="crust">
<nonParametricSeismicSource id="1" name="check">
{}
</nonParametricSeismicSource>
</sourceGroup></sourceModel></nrml>"""


def accepts(strings: list[str], file: Path) -> bool:
    file.write_text(MODEL.format("".join(map(RUPTURE.format, strings))))
    try:
        model = nrml.to_python(str(file), sourceconverter.SourceConverter(investigation_time=50))
    except ValueError:
        return False
    return len(model.src_groups[0].sources[0].data) == len(strings)


def main() -> None:
    lines = Path(sys.argv[1]).read_text().splitlines()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "source.xml")
        assert not accepts(["0.5 0.4"], file), "the reader checks no sum"
        assert not accepts(["1 0", "1 0 0"], file), "the reader checks no length"
        accepted = sum(accepts(line.split(";"), file) for line in lines)
    print(f"OpenQuake accepted {accepted} of {len(lines)} sources")
    sys.exit(accepted < len(lines))


if __name__ == "__main__":
    main()
