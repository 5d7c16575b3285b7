package daemon

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
)

const tracerName = "github.com/reblock/reblock/daemon"

// startTracing sets up the tracer from the OTEL_* variables. Spans leave through
// a bounded queue that drops when full, so a dead collector slows nothing.
func (d *Daemon) startTracing() (flush func()) {
	if d.config.tracing != nil {
		d.tracer = d.config.tracing.Tracer(tracerName)
		return func() {}
	}
	// A fault in the variables still gives the attributes that could be read.
	service, err := resource.New(d.ctx, resource.WithAttributes(
		attribute.String("service.name", "reblock"), attribute.String("service.version", d.config.Version)), resource.WithHost(), resource.WithFromEnv())
	if err != nil {
		d.log.Warn("OTEL_RESOURCE_ATTRIBUTES is partly unreadable")
	}
	options := []sdktrace.TracerProviderOption{sdktrace.WithResource(service)}
	if exporter, err := newExporter(d.ctx); err != nil {
		d.log.Error("traces are not exported", "error", err)
	} else if exporter != nil {
		options = append(options, sdktrace.WithBatcher(exporter))
	}
	provider := sdktrace.NewTracerProvider(options...)
	d.tracer = provider.Tracer(tracerName)
	return func() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		if err := provider.Shutdown(ctx); err != nil {
			d.log.Warn("the last spans were not exported", "error", err)
		}
	}
}

// newExporter returns nil unless the variables ask for an export.
func newExporter(ctx context.Context) (sdktrace.SpanExporter, error) {
	setting := func(name string) string {
		return cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name))
	}
	switch kind, protocol := os.Getenv("OTEL_TRACES_EXPORTER"), setting("PROTOCOL"); {
	case kind == "none", kind == "" && setting("ENDPOINT") == "", strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true"):
		return nil, nil
	case kind != "" && kind != "otlp":
		return nil, fmt.Errorf("OTEL_TRACES_EXPORTER is %q: use otlp or none", kind)
	case protocol == "grpc":
		return otlptracegrpc.New(ctx)
	case protocol == "" || protocol == "http/protobuf":
		return otlptracehttp.New(ctx)
	default:
		return nil, fmt.Errorf("the OTLP protocol is %q: use http/protobuf or grpc", protocol)
	}
}

func endSpan(span trace.Span, err error) {
	if err != nil {
		span.SetStatus(codes.Error, clip(err.Error()))
	}
	span.End()
}

// clip keeps a long list of faults from flooding a log line or a span.
func clip(text string) string { return fmt.Sprintf("%.500s", text) }
