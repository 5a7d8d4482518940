"""Counts and offsets in a real genome agree with `seqkit locate`."""
import lzma
from pathlib import Path

import pytest

from harness import run

GENOME = Path("/usr/share/doc/kleborate/examples/data/Klebs_HS11286.fna.xz")
PATTERNS = ["GAATTC", "GGTCTC", "AAAAAAAA"]


def test_both_strands_of_a_genome_and_of_reads(kmpd, tmp_path):
    genome, reads = tmp_path / "genome.fa", tmp_path / "reads.fq"
    genome.write_bytes(lzma.decompress(GENOME.read_bytes()))
    windows = run("seqkit", "sliding", "-W", "150", "-s", "500", "-w", "0", genome).split()
    reads.write_text("".join(f"@{name[1:]}\n{bases}\n+\n{'@' * len(bases)}\n"
                             for name, bases in zip(windows[::2], windows[1::2])))
    for file, format in [(genome, "fasta"), (reads, "fastq")]:
        rows = run("seqkit", "locate", "--bed", *(f"-p{pattern}" for pattern in PATTERNS), file)
        theirs = [(name, int(start), int(end), pattern, strand)
                  for name, start, end, pattern, _, strand in map(str.split, rows.splitlines())]
        answer = kmpd.post("/match", file.read_bytes(), pattern=PATTERNS, format=format,
                           both_strands=True).ok()
        ours = [(result["name"], match["start"], match["end"], PATTERNS[match["pattern"]], match["strand"])
                for result in answer["results"] for match in result["matches"]]
        assert sorted(ours) == sorted(theirs) and len(ours) > 500


@pytest.mark.parametrize("as_rna", [False, True], ids=["dna", "rna"])
def test_degenerate_sites_and_primers(kmpd, tmp_path, as_rna):
    """The sites of HinfI, BstYI, BglI, Bsp1286I, BsaAI, AccI and MspA1I, and a 16S primer."""
    sites = ["GANTC", "RGATCY", "GCCNNNNNGGC", "GDGCHC", "YACGTR", "GTMKAC", "CMGCKG", "GGACTACNVGGGTWTCTAAT",
             "SBTTAAW"]
    genome = tmp_path / "genome.fa"
    with lzma.open(GENOME, "rt") as file:
        header, bases = file.readline(), file.read(300_000)
    genome.write_text(header + (bases.replace("T", "U") if as_rna else bases) + "\n")
    spelled = {site.replace("T", "U") if as_rna else site: index for index, site in enumerate(sites)}
    rows = run("seqkit", "locate", "-d", "--bed", *(f"-p{site}" for site in spelled), genome)
    theirs = [(int(start), int(end), spelled[site], strand)
              for _, start, end, site, _, strand in map(str.split, rows.splitlines())]
    assert {index for _, _, index, _ in theirs} == set(range(len(sites)))
    for patterns in sites, [site.replace("T", "u") for site in sites]:
        answer = kmpd.post("/match", genome.read_bytes(), pattern=patterns, syntax="iupac", format="fasta",
                           both_strands=True, limit=100_000).ok()
        assert sorted((match["start"], match["end"], match["pattern"], match["strand"])
                      for match in answer["results"][0]["matches"]) == sorted(theirs)
