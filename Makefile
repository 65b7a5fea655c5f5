# Each target does its own set-up on Debian or Ubuntu, as root or through sudo; see ops/setup.sh.
BIN := .venv/bin

.PHONY: demo test lint

demo:
	@bash ops/setup.sh run
	$(BIN)/warraq ocr docs/sample/page.png

test: lint
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint:
	@bash ops/setup.sh test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p warraq -p ops
	.venv/eslint/node_modules/.bin/eslint --config ops/eslint.config.mjs .
