from pathlib import Path

import pytest

from tsbm_cli.config.loading import load_fit_config
from tsbm_cli.errors import InputError

DATA = "data:\n  path: fights.csv\n"
CLEAN = DATA + "  layout: edges\nmodels: [sst, dcsbm]\nsampler:\n  iterations: 10000\n"
ALIASES = "a: &a [x, x, x, x, x, x, x, x]\n" + "".join(
    f"{new}: &{new} [{f'*{old}, ' * 8}]\n" for old, new in zip("abcdefg", "bcdefgh", strict=True)
)


@pytest.fixture
def load(tmp_path):
    def load_text(content, *settings, **overrides):
        path = tmp_path / "herd.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_fit_config(path, settings, overrides)

    return load_text


def test_a_config_is_named_after_its_file_and_finds_data_beside_it(load, tmp_path):
    config = load(CLEAN)
    assert (config.name, config.output_path) == ("herd", Path("runs/herd"))
    assert config.data.path == str(tmp_path / "fights.csv")
    assert (config.models, config.sampler.iterations) == (("sst", "dcsbm"), 10_000)


@pytest.mark.parametrize(
    ("file", "name"), [("herd.xlsx", "herd"), ("herd.csv.gz", "herd"), ("out.moreno", "moreno")]
)
def test_a_data_file_gets_the_default_config(file, name):
    config = load_fit_config(file)
    assert (config.name, config.data.path) == (name, str(Path.cwd() / file))


FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "code page": f"# Côté\n{CLEAN}".encode("cp1252"),
    "another script in comments": f"# 羊、山羊\n{CLEAN}  seed: # 種\n".encode("cp932"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "tabs": CLEAN.replace("  ", "\t").replace(": ", ":\t"),
    "one tab among spaces": CLEAN.replace("  ", "\t", 1),
    "non-breaking spaces": CLEAN.replace(" ", "\xa0"),
    "code fence": f"```yaml\n{CLEAN}```\n",
    "exponent": CLEAN.replace("10000", "1e4"),
    "underscore": CLEAN.replace("10000", "10_000"),
    "any case": CLEAN.replace("sst, dcsbm", "SST, DC-SBM").replace("edges", "Edges"),
    "no brackets": CLEAN.replace("[sst, dcsbm]", "sst, dcsbm"),
    "empty keys": CLEAN + "  seed:\nprior:\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_config(load, form):
    assert load(FORMS[form]) == load(CLEAN)


@pytest.mark.parametrize("path", [r"raw\new.csv", r'"raw\new.csv"', r'"raw\\new.csv"'])
def test_windows_paths(load, tmp_path, path):
    assert load(f"data:\n  path: {path}\n").data.path == str(tmp_path / "raw" / "new.csv")


def test_home(load):
    config = load("data: {path: ~/a.csv}\noutput: ~/out\n")
    assert config.data.path == str(Path.home() / "a.csv")
    assert config.output_path == Path.home() / "out"


def test_names_stay_text(load):
    data = load(DATA + "  winner: no\n  nodes: [007, NA, 1.50]\n").data
    assert (data.winner, data.nodes) == ("no", ("007", "NA", "1.50"))


def test_western_names_are_read_in_the_windows_code_page(load):
    names = ("Zoë", "Conceição", "Þórður", "Tête à tête", "L’Œil", "n° 5")
    config = load(f"{DATA}  nodes: [{', '.join(names)}]\n".encode("cp1252"))
    assert config.data.nodes == names


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_utf8_that_was_edited_in_a_windows_program_keeps_both_spellings(load, encoding):
    content = f"{DATA}  nodes: [Zoë, ".encode(encoding) + "José]\n".encode("cp1252")
    assert load(content).data.nodes == ("Zoë", "José")


@pytest.mark.parametrize(
    ("name", "page"),
    [("Вера", "cp1251"), ("Ян", "cp1251"), ("Ζωή", "cp1253"), ("羊", "gb18030"), ("ヤギ", "cp932")],
)
def test_other_scripts_in_a_code_page_are_refused_and_not_garbled(load, name, page):
    with pytest.raises(InputError, match=r"herd\.yaml, line 3: .* Save the config as UTF-8"):
        load(f"{DATA}  nodes: [Bo, {name}]\n".encode(page))


def test_set_beats_the_file_and_flags_beat_set(load):
    settings = "prior.tau0=1e-1", "sampler.iterations=", "sampler.seed=5", "models=wst"
    config = load(CLEAN, *settings, models=["sst"])
    assert (config.prior.tau0, config.sampler.iterations, config.sampler.seed) == (0.1, "auto", 5)
    assert config.models == ("sst",)


def test_set_replaces_one_source_of_data_with_the_other(load):
    data = load("data: {dataset: sheep}", "data.path=mine.csv").data
    assert (data.dataset, data.path) == (None, str(Path.cwd() / "mine.csv"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            DATA + "sampler: {iteratons: 9}",
            "key sampler.iteratons. Did you mean sampler.iterations",
        ),
        (DATA + "seed: 3", "unknown key seed. Did you mean sampler.seed?"),
        (DATA + "volume: poison", "Did you mean poisson?"),
        (DATA + "prior: {tau0: -1}", "prior.tau0 is -1, but should be greater than"),
        (DATA + "prior: {tau0: nan}", "prior.tau0 is nan"),
        (DATA + "sampler: {chains: 2.5}", "sampler.chains is 2.5, but should be a whole number"),
        (DATA + "sampler: {iterations: 9, burn_in: 9}", "burn_in (9) must be below iterations"),
        (DATA + "models: [sst, SST]", "each model once"),
        (DATA + "name: ../up", "usable as a folder name"),
        (DATA + "  dataset: sheep", "dataset or path, not both"),
        (DATA + "  encoding: klingon", "data.encoding is 'klingon'"),
        (
            DATA + "  path: other.csv",
            "line 3, column 3: not valid YAML: the key path is given twice",
        ),
        (DATA + "models: [sst", "not valid YAML"),
        (DATA + "name: !!python/name:os.getcwd", "not valid YAML"),
        ("data: fights.csv", "should be a section"),
        ("- a\n- b", "'key: value' lines"),
        ("", "names no data"),
        ("a: " + "[" * 50 + "]" * 50, "at most 20 levels"),
        (ALIASES, "at most 200,000 values"),
        pytest.param("#" * 1_000_001, "at most 1,000,000 bytes", id="too long"),
    ],
)
def test_errors_name_the_file_and_cause(load, content, message):
    with pytest.raises(InputError, match=r"herd\.yaml") as error:
        load(content)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("prior.tau0", "give a key and a value"),
        ("prior.tau=1", "options given: unknown key prior.tau. Did you mean prior.tau0"),
        ("models.first=sst", "models is not a section"),
    ],
)
def test_a_bad_setting(load, setting, message):
    with pytest.raises(InputError, match=message):
        load(CLEAN, setting)


def test_filters_take_any_column_name_and_round_trip(load):
    settings = ["data.keep.Behavior=chase, bite", "data.keep.Obs. type #1=007", "data.since=2020"]
    config = load(DATA + "  keep: {pen: [1, 'a,b']}\n  outcomes: {first: 1}\n", *settings)
    kept = {"pen": ("1", "a,b"), "Behavior": ("chase", "bite"), "Obs. type #1": ("007",)}
    assert (config.data.keep, config.data.outcomes.first) == (kept, ("1",))
    assert type(config).model_validate(config.model_dump(mode="json")) == config


@pytest.mark.parametrize("traits", ["mass.csv", "{path: mass.csv, node: id}"])
def test_traits_are_found_beside_the_config(load, tmp_path, traits):
    content = DATA + f"  traits: {traits}\n"
    config = load(content, "data.traits.columns=mass,sex")
    assert config.data.traits.path == str(tmp_path / "mass.csv")
    assert config.data.traits.columns == ("mass", "sex")
    assert type(config).model_validate(config.model_dump(mode="json")) == config
    moved = load(content, "data.traits.columns=mass", **{"data.traits": Path("other.csv")})
    assert (moved.data.traits.path, moved.data.traits.columns) == (
        str(Path.cwd() / "other.csv"),
        ("mass",),
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["data.keep=chase"], "should give a column and its values"),
        (["data.outcomes.first=W", "data.outcomes.second=W"], "W has two meanings"),
        (["data.scores=a,b", "data.winner=c"], "the higher score wins"),
        (["data.layout=matrix", "data.since=2020"], "a matrix has no rows"),
    ],
)
def test_data_keys_that_cannot_work(load, settings, message):
    with pytest.raises(InputError, match=message):
        load(DATA, *settings)
