"""Counts and offsets in a real genome agree with `seqkit locate`."""
import lzma
from pathlib import Path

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
