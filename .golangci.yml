version: "2"

run:
  timeout: 20m

linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - nilerr
    - nolintlint
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    errcheck:
      # These return the error that they are given, for chaining.
      exclude-functions:
        - github.com/interwork/interwork/internal/run/fault.In
        - github.com/interwork/interwork/internal/run/fault.InItem
        - github.com/interwork/interwork/internal/run/fault.Root
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    generated: disable
    presets:
      - std-error-handling

formatters:
  enable:
    - gofmt
  exclusions:
    generated: disable

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
