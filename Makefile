# Every target sets up what it needs inside the checkout, from Go and Python alone.
# Paths stay relative or quoted, so the checkout may be anywhere.

PYTHON ?= python3
# auto takes GoNB if it is on PATH; gonb and bundled insist.
KERNEL ?= auto
# A notebook or a folder of them, and where their HTML goes.
NOTEBOOKS ?= notebooks
HTML ?= build/notebooks
# A folder of downloaded benchmark instances, or one with a reference.csv.
INSTANCES ?= ../shared/instances/benchmark
# Further options for JupyterLab, the benchmark or the studies.
ARGS ?=

GOLANGCI_LINT_VERSION := v2.15.0
GOPLS_VERSION := v0.23.0
# Programs written against this commit must keep compiling.
RELEASED := d3039d68744e2f0dd91bccdd0378d424e23f7322

VENV_PYTHON := .venv/bin/python
GOLANGCI_LINT := .tools/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
GO_FILES := find . -name '.?*' -prune -o -name '*.go'
CONCURRENCY := ^[[:space:]]*go [[:alnum:]_.]+\(|"sync(/atomic)?"|/internal/parallel"|Options\.Threads

# Only the race detector needs cgo. Without it, all builds share one cache with the cells.
export CGO_ENABLED := 0

.NOTPARALLEL:
.PHONY: help lab notebooks refresh-notebooks check-notebooks build dist benchmark studies cell-latency \
	test lint test-api test-go test-race test-python setup test-tools pao gopls need-go need-python clean

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-18s %s\n", $$1, $$2 }' Makefile

lab: setup ## open the notebooks in JupyterLab
	$(VENV_PYTHON) scripts/lab.py --folder "$(NOTEBOOKS)" $(ARGS)

notebooks: setup ## execute the notebooks headless and write HTML under build/
	$(VENV_PYTHON) scripts/notebooks.py --html "$(HTML)" "$(NOTEBOOKS)"

refresh-notebooks: setup ## execute the notebooks and store their outputs in them
	$(VENV_PYTHON) scripts/notebooks.py --refresh --html "$(HTML)" "$(NOTEBOOKS)"

check-notebooks: setup ## check the stored notebooks: executed, under 1 MB, no local path
	$(VENV_PYTHON) scripts/notebooks.py --check "$(NOTEBOOKS)"

build: need-go ## build the command as bin/bilevel
	go build -o bin/ ./cmd/bilevel

dist: need-go ## build archives of the command for Linux, macOS and Windows
	go run ./cmd/internal/dist

benchmark: setup ## solve the instances in INSTANCES=DIR and compare with MibS
	go run ./cmd/bilevel benchmark "$(INSTANCES)" $(ARGS)

studies: setup ## rerun the papers' experiments at full size
	go run ./cmd/studies $(ARGS)

cell-latency: setup ## time warm notebook cells
	$(VENV_PYTHON) scripts/cell_latency.py --kernel "$(KERNEL)"

test: lint test-api test-go test-race test-python check-notebooks notebooks ## run every check and test

lint: test-tools $(GOLANGCI_LINT) ## run gofmt, go vet, bilevel vet, golangci-lint and hadolint
	@unformatted=$$($(GO_FILES) -exec gofmt -l {} +) && [ -z "$$unformatted" ] || \
		{ echo "gofmt would change:"; echo "$$unformatted"; exit 1; }
	go vet ./...
	go run ./cmd/bilevel vet ./...
	GOLANGCI_LINT_CACHE="$$PWD/.tools/lint-cache" $(GOLANGCI_LINT) run --allow-parallel-runners ./...
	.venv/bin/hadolint docker/Dockerfile

test-api: need-go ## compare the exported API with the released commit
	@scripts/check-api.sh $(RELEASED)

test-go: setup pao ## run the Go tests
	if [ -x .tools/pao/bin/python ]; then export BILEVEL_PAO_PYTHON="$$PWD/.tools/pao/bin/python"; fi; \
		go test ./...

test-race: setup ## run the short tests of the packages with concurrency under the race detector
	@if command -v "$$(go env CC | cut -d ' ' -f 1)" >/dev/null; then \
		packages=$$($(GO_FILES) ! -path '*/testdata/*' -exec grep -lE '$(CONCURRENCY)' {} + | sed 's|/[^/]*$$||' | sort -u); \
		set -x; CGO_ENABLED=1 go test -race -short $$packages; \
	else \
		echo "Skipping the race detector: it needs a C compiler, and there is none."; \
	fi

test-python: test-tools ## test the kernel, the scripts and JupyterLab
	$(VENV_PYTHON) -m pytest tests

setup: need-python ## install Jupyter and HiGHS into .venv and register the kernel
	@"$(PYTHON)" scripts/prepare.py lab --kernel "$(KERNEL)"

gopls: need-go ## install gopls, for completion and help in notebooks
	GOBIN="$$PWD/.tools/bin" go install golang.org/x/tools/gopls@$(GOPLS_VERSION)

clean: ## remove everything that the targets made
	rm -rf .venv .tools bin build dist

test-tools: setup
	@"$(PYTHON)" scripts/prepare.py test

pao: need-python
	@"$(PYTHON)" scripts/prepare.py pao

$(GOLANGCI_LINT): | need-go
	GOBIN="$$PWD/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

need-go:
	@scripts/require.sh

need-python:
	@scripts/require.sh "$(PYTHON)"
