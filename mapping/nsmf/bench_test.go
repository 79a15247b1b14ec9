package nsmf_test

import (
	"bytes"
	"testing"

	"github.com/interwork/interwork/internal/test/nsmftest"
	"github.com/interwork/interwork/mapping/nsmf"
)

// BenchmarkCreate is both nodes' work on the largest exchange, from the step to its result.
func BenchmarkCreate(b *testing.B) {
	e := nsmftest.Named("create")
	carry := func(body nsmf.Body) nsmf.Body {
		contentType, content, err := body.Encode()
		return must(nsmf.ReadBody(contentType, bytes.NewReader(must(content, err))))
	}
	b.ReportAllocs()
	for b.Loop() {
		request := must(e.Step.Request())
		request.Body = carry(request.Body)
		must(nsmf.ReadRequest(request, 0))
		response := must(e.Respond())
		response.Body = carry(response.Body)
		must(e.Result(response))
	}
}
