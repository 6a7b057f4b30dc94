version: "2"

run:
  tests: true
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - dupl
    - errname
    - errorlint
    - exhaustive
    - gocognit
    - gocritic
    - intrange
    - makezero
    - mirror
    - modernize
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - sqlclosecheck
    - thelper
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    depguard:
      # Of the project's own packages, a folder may import only those listed. Tests are free.
      rules:
        base: &layer
          list-mode: lax
          deny: [{pkg: dmdmpc/, desc: "see docs/architecture.md for what each folder may import"}]
          files: ["${config-path}/internal/base/**", "!$test"]
          allow: [dmdmpc/internal/base]
        public:
          <<: *layer
          files: ["${config-path}/pkg/**", "${config-path}/msgs/**", "!${config-path}/pkg/racecar/*.go", "!${config-path}/pkg/racecar/node/**", "!${config-path}/pkg/racecar/tool/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/pkg]
        car:
          <<: *layer
          files: ["${config-path}/internal/car/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/pkg, dmdmpc/msgs, dmdmpc/internal/car]
        bags:
          <<: *layer
          files: ["${config-path}/internal/logs/bag/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/msgs, dmdmpc/internal/logs/bag]
        world:
          <<: *layer
          files: ["${config-path}/internal/world/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/pkg, dmdmpc/msgs, dmdmpc/internal/car, dmdmpc/internal/world, dmdmpc/internal/logs/bag]
        plan:
          <<: *layer
          files: ["${config-path}/internal/plan/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/pkg, dmdmpc/msgs, dmdmpc/internal/car, dmdmpc/internal/world, dmdmpc/internal/plan]
        pilot:
          <<: *layer
          files: ["${config-path}/internal/pilot/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/pkg, dmdmpc/msgs, dmdmpc/internal/car, dmdmpc/internal/world, dmdmpc/internal/plan, dmdmpc/internal/pilot]
        # A stage of the pilot may not import a later one.
        inputs:
          files: ["${config-path}/internal/pilot/inputs/**", "!$test"]
          deny: [{pkg: dmdmpc/internal/pilot/calibration}, {pkg: dmdmpc/internal/pilot/estimator}, {pkg: dmdmpc/internal/pilot/obstacles}, {pkg: dmdmpc/internal/pilot/health}, {pkg: dmdmpc/internal/pilot/behaviour}, {pkg: dmdmpc/internal/pilot/limits}]
        calibration:
          files: ["${config-path}/internal/pilot/calibration/**", "!$test"]
          deny: [{pkg: dmdmpc/internal/pilot/estimator}, {pkg: dmdmpc/internal/pilot/obstacles}, {pkg: dmdmpc/internal/pilot/health}, {pkg: dmdmpc/internal/pilot/behaviour}, {pkg: dmdmpc/internal/pilot/limits}]
        estimator:
          files: ["${config-path}/internal/pilot/estimator/**", "!$test"]
          deny: [{pkg: dmdmpc/internal/pilot/obstacles}, {pkg: dmdmpc/internal/pilot/health}, {pkg: dmdmpc/internal/pilot/behaviour}, {pkg: dmdmpc/internal/pilot/limits}]
        obstacles:
          files: ["${config-path}/internal/pilot/obstacles/**", "!$test"]
          deny: [{pkg: dmdmpc/internal/pilot/health}, {pkg: dmdmpc/internal/pilot/behaviour}, {pkg: dmdmpc/internal/pilot/limits}]
        health:
          files: ["${config-path}/internal/pilot/health/**", "!$test"]
          deny: [{pkg: dmdmpc/internal/pilot/behaviour}, {pkg: dmdmpc/internal/pilot/limits}]
        behaviour:
          files: ["${config-path}/internal/pilot/behaviour/**", "!$test"]
          deny: [{pkg: dmdmpc/internal/pilot/limits}]
        shared:
          files: ["${config-path}/internal/pilot/course/**", "${config-path}/internal/pilot/event/**", "${config-path}/internal/pilot/feedback/**", "${config-path}/internal/pilot/history/**", "${config-path}/internal/pilot/status/**", "!$test"]
          deny: [{pkg: dmdmpc/internal/pilot/inputs}, {pkg: dmdmpc/internal/pilot/calibration}, {pkg: dmdmpc/internal/pilot/estimator}, {pkg: dmdmpc/internal/pilot/obstacles}, {pkg: dmdmpc/internal/pilot/health}, {pkg: dmdmpc/internal/pilot/behaviour}, {pkg: dmdmpc/internal/pilot/limits}]
        view:
          <<: *layer
          files: ["${config-path}/internal/view/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/pkg, dmdmpc/msgs, dmdmpc/internal/car, dmdmpc/internal/world, dmdmpc/internal/plan, dmdmpc/internal/pilot, dmdmpc/internal/view]
        logs:
          <<: *layer
          files: ["${config-path}/internal/logs/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/pkg, dmdmpc/msgs, dmdmpc/internal/car, dmdmpc/internal/world, dmdmpc/internal/plan, dmdmpc/internal/pilot, dmdmpc/internal/view, dmdmpc/internal/logs]
        ros:
          <<: *layer
          files: ["${config-path}/internal/ros/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/pkg, dmdmpc/msgs, dmdmpc/internal/car, dmdmpc/internal/world, dmdmpc/internal/plan, dmdmpc/internal/pilot, dmdmpc/internal/view, dmdmpc/internal/logs, dmdmpc/internal/ros]
        sim:
          <<: *layer
          files: ["${config-path}/internal/sim/**", "!${config-path}/internal/sim/carnode/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/pkg, dmdmpc/msgs, dmdmpc/internal/car, dmdmpc/internal/world, dmdmpc/internal/plan, dmdmpc/internal/pilot, dmdmpc/internal/view, dmdmpc/internal/logs, dmdmpc/internal/sim]
        carnode:
          <<: *layer
          files: ["${config-path}/internal/sim/carnode/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/pkg, dmdmpc/msgs, dmdmpc/internal/car, dmdmpc/internal/world, dmdmpc/internal/plan, dmdmpc/internal/pilot, dmdmpc/internal/view, dmdmpc/internal/logs, dmdmpc/internal/sim, dmdmpc/internal/ros]
        offline:
          <<: *layer
          files: ["${config-path}/internal/lab/**", "${config-path}/internal/cli/**", "!$test"]
          allow: [dmdmpc/internal/base, dmdmpc/pkg, dmdmpc/msgs, dmdmpc/internal/car, dmdmpc/internal/world, dmdmpc/internal/plan, dmdmpc/internal/pilot, dmdmpc/internal/view, dmdmpc/internal/logs, dmdmpc/internal/sim, dmdmpc/internal/lab]
    exhaustive:
      default-signifies-exhaustive: true
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
    staticcheck:
      # avo's generators are written with dot imports.
      dot-import-whitelist:
        - github.com/mmcloughlin/avo/build
        - github.com/mmcloughlin/avo/operand
        - github.com/mmcloughlin/avo/reg
    revive:
      rules:
        - name: context-as-argument
        - name: empty-block
        - name: error-naming
        - name: error-return
        - name: error-strings
        - name: errorf
        - name: exported
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: superfluous-else
        - name: unexported-return
        - name: unreachable-code
        - name: unused-parameter
        - name: var-naming
  exclusions:
    presets:
      - std-error-handling

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
