LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)
MODELS ?= 10000

.PHONY: build test race vet lint check soak bench pgo charts

build:
	go build -o bin/ ./cmd/dxex

test:
	go test ./...

race:
	go test -race ./...

vet:
	go mod tidy -diff
	go vet ./...
	GOOS=windows GOARCH=arm64 go vet ./...

lint: $(LINT)
	$(LINT) run

$(LINT):
	GOBIN=$(CURDIR)/bin go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

check: test race vet lint

soak:
	go test -race -v -timeout 0 ./internal/property -models $(MODELS)

bench:
	go test -run '^$$' -bench . -skip Profile ./benchmarks ./internal/fel

# The profile that guides the compiler for cmd/dxex. Renew it after changing a hot path.
pgo:
	mkdir -p bin
	go test -run '^$$' -bench Profile -o bin/benchmarks.test -cpuprofile bin/cpu.prof ./benchmarks
	go tool pprof -proto -output cmd/dxex/default.pgo bin/cpu.prof

charts:
	mkdir -p bin
	go test -run '^$$' -bench 'By|DEVStone|Memory' -benchtime 3x ./benchmarks > bin/sweeps.txt
	go run ./benchmarks/charts < bin/sweeps.txt > bin/sweeps.png
	mv bin/sweeps.png docs/sweeps.png
