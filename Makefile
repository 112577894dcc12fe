# Each target installs what it needs into .venv.
# With PYTHON=/path/to/python, it uses that interpreter as it is and installs nothing.

ifdef PYTHON
extras =
else
override PYTHON := .venv/bin/python
extras = $(addprefix .venv/.extra-,$(1))
endif

export PYTHONPATH := $(CURDIR)$(if $(PYTHONPATH),:$(PYTHONPATH))

.PHONY: demo test lint docs bench notebook
.NOTPARALLEL:

demo: $(call extras,passagemath)
	$(PYTHON) examples/demo.py

test: $(call extras,passagemath qepcad test)
	$(PYTHON) -m pytest $(ARGS)

lint: $(call extras,lint)
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

docs: $(call extras,passagemath docs)
	$(PYTHON) dev/build_manual.py

bench: $(call extras,passagemath bench)
	$(PYTHON) benchmarks/run.py $(ARGS)

notebook: $(call extras,passagemath qepcad notebook)
	$(PYTHON) dev/jupyter_setup.py $(ARGS)

.venv/.created:
	python3 -m venv .venv
	touch $@

.venv/.extra-%: setup.py | .venv/.created
	.venv/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
