"""`make quiz`: the checked exercises as numerical questions, for Moodle or Canvas to mark."""

from mrbcm import checks
from tools import lessons
from tools.command import OUTPUTS, delivered, output_folder, variable
from tools.quiz import formats
from tools.quiz.questions import QUESTIONS
from tools.quiz.variants import fair_variants

MOST_VARIANTS = 200
FILES = {
    "moodle.xml": formats.moodle,
    "canvas.zip": formats.canvas,
    "questions.csv": formats.spreadsheet,
}


def gather(seed: int, count: int) -> formats.Bank:
    """The variants of the chosen chapters' exercises. Whatever is left out is named."""
    bank, open_ended = {}, []
    for notebook in lessons.chosen().values():
        numbers = list(filter(None, map(lessons.number, notebook.cells)))
        if not numbers:
            print(f'Left out: chapter "{lessons.title(notebook)}", which has no numbered exercise.')
        for number in numbers:
            if number not in QUESTIONS:
                open_ended.append(number)
            elif found := fair_variants(number, seed, count):
                bank[number] = found
            else:
                print(
                    f"Left out: {number}, which has no {count} variants with answers far enough "
                    "from each other and from its slips. Fewer VARIANTS may do."
                )
    if open_ended:
        print(f"Left out, with no single number to mark: {', '.join(open_ended)}.")
    return bank


def main() -> None:
    """Write all three files, or none."""
    seed = checks.typed_whole(variable("SEED") or "1", "SEED")
    count = checks.typed_whole(variable("VARIANTS") or "30", "VARIANTS", least=1)
    if count > MOST_VARIANTS:
        raise ValueError(f"VARIANTS must be {MOST_VARIANTS} or fewer; got {count}")
    folder = output_folder(OUTPUTS / "quiz")
    with delivered(folder) as scratch:
        if not (bank := gather(seed, count)):
            raise ValueError("no exercise is left to set; choose other NOTEBOOKS")
        for name, write in FILES.items():
            (scratch / name).write_bytes(write(bank))
    print(f"Questions, {count} for each exercise: {', '.join(bank)}.")
    print(f"{', '.join(FILES)} are in {folder}. They hold the answers, so keep them to yourself.")
    if not variable("SEED"):
        print("Anyone can make these same questions. For marks, give a SEED of your own.")
