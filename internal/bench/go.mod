// This is a module of its own so that it can measure free5gc/ngap v1.2.0,
// which the library must not require: its API differs from v1.1.3's.
module github.com/interwork/interwork/internal/bench

go 1.26.2

require (
	github.com/free5gc/ngap v1.2.0
	github.com/interwork/interwork v0.0.0
	github.com/wmnsk/go-pfcp v0.0.24
)

require github.com/pkg/errors v0.9.1 // indirect

replace github.com/interwork/interwork => ../..
