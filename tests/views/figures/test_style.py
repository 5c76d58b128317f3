import pytest

from tsbm_cli.views.figures.style import can_draw, literal, new_figure, save_figure


@pytest.mark.filterwarnings("error")
def test_any_label_is_drawn_without_mathematics_or_missing_glyphs(tmp_path):
    figure = new_figure(3, 2)
    for row, label in enumerate([r"$\frac{$", r"\$a$", "Zoë 猿", "a\nb", "🐑", "\ue000", "⌒"]):
        figure.text(0.1, row / 8, literal(label))
    png = save_figure(figure, tmp_path / "v1.2")
    assert png == (tmp_path / "v1.2.png").read_bytes()
    assert (tmp_path / "v1.2.pdf").read_bytes().startswith(b"%PDF")


def test_a_character_is_kept_if_any_font_has_it_and_spelled_out_if_not():
    assert literal("⌒") == "⌒"  # not in the default font, but in others that Matplotlib ships
    assert literal("a\ue000") == "a[U+E000]"
    assert literal("Zoë 猿") == ("Zoë 猿" if can_draw("猿") else "Zoë [U+733F]")


def test_a_long_label_keeps_both_ends():
    assert literal("Ovis canadensis ewe 17", at_most=10) == "Ovis c… 17"
