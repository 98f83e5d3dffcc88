LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)
MODELS ?= 10000

WEB := internal/tool/editor/web
FUZZTIME ?= 1m

.PHONY: build test race vet windows namespaces tools lint web web-check browser check soak fuzz bench pgo charts promises

build:
	go build -o bin/ ./cmd/dxex

test:
	go test ./...

race:
	go test -race ./...

vet:
	go mod tidy -diff
	go vet ./...

windows:
	GOOS=windows GOARCH=arm64 go vet ./...

tools: $(LINT)

lint: $(LINT)
	$(LINT) run

# It runs once, so building it unoptimised saves more than it costs. The standard library is as CI has it already.
$(LINT):
	GOBIN=$(CURDIR)/bin go install -gcflags='all=-N -l -dwarf=false' -gcflags=std=-dwarf=false -ldflags='-s -w' github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

$(WEB)/node_modules: $(WEB)/package-lock.json
	cd $(WEB) && npm ci

# The editor's page. It is committed as built, so that building dxex needs no Node.
web: $(WEB)/node_modules
	cd $(WEB) && npm run check && npm run build

web-check: web
	git diff --exit-code --stat internal/tool/editor/static

browser: build $(WEB)/node_modules
	cd $(WEB) && npm test

check: test race vet lint web-check browser

# Stores what this release offers, beside what the earlier ones did. The tests then keep all of it.
promises:
	$(if $(RELEASE),,$(error name the release, as in make promises RELEASE=v1.1.0))
	go test -count 1 ./internal/testkit/promise -release $(RELEASE)

soak:
	go test -race -v -timeout 0 ./internal/testkit/property -models $(MODELS)

# Two network namespaces stand for two hosts. It needs root.
namespaces: build
	internal/testkit/launch/namespaces.sh check bin/dxex

fuzz:
	go test ./modelfile -run ProvedLookahead -machines 1500
	go test ./modelfile -run '^$$' -fuzz Load -fuzztime $(FUZZTIME)
	go test ./internal/engine/checkpoint -run '^$$' -fuzz Restore -fuzztime $(FUZZTIME)
	go test ./internal/expr -run '^$$' -fuzz Expression -fuzztime $(FUZZTIME)
	go test ./internal/format/table -run '^$$' -fuzz Table -fuzztime $(FUZZTIME)
	go test ./internal/format/table -run '^$$' -fuzz Untimed -fuzztime $(FUZZTIME)

bench:
	go test -run '^$$' -bench . -skip Profile ./benchmarks ./internal/sim/fel ./internal/tool/reach

# The profile that guides the compiler for cmd/dxex. Renew it after changing a hot path.
pgo:
	mkdir -p bin
	go test -run '^$$' -bench Profile -o bin/benchmarks.test -cpuprofile bin/cpu.prof ./benchmarks
	go tool pprof -proto -output cmd/dxex/default.pgo bin/cpu.prof

charts:
	mkdir -p bin
	go test -run '^$$' -bench 'By|DEVStone|Memory' -benchtime 3x ./benchmarks > bin/scaling.txt
	go run ./benchmarks/charts < bin/scaling.txt > bin/scaling.png
	mv bin/scaling.png docs/scaling.png
