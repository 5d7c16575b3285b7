package telemetry

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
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

// TracerName is the scope of the daemon's spans.
const TracerName = "github.com/reblock/reblock/daemon"

// flushTimeout is how long a dead collector can hold up the daemon's exit.
const flushTimeout = time.Second

// StartTracing sets up a provider from the OTEL_* variables. Spans leave through
// a bounded queue that drops when full, so a dead collector slows nothing.
func StartTracing(ctx context.Context, version string, log *slog.Logger) (_ trace.TracerProvider, flush func()) {
	// A fault in the variables still gives the attributes that could be read.
	service, err := resource.New(ctx, resource.WithAttributes(
		attribute.String("service.name", "reblock"), attribute.String("service.version", version)), resource.WithHost(), resource.WithFromEnv())
	if err != nil {
		log.Warn("OTEL_RESOURCE_ATTRIBUTES is partly unreadable")
	}
	options := []sdktrace.TracerProviderOption{sdktrace.WithResource(service)}
	if exporter, err := newExporter(ctx); err != nil {
		log.Error("traces are not exported", "error", err)
	} else if exporter != nil {
		options = append(options, sdktrace.WithBatcher(exporter))
	}
	provider := sdktrace.NewTracerProvider(options...)
	return provider, func() {
		ctx, cancel := context.WithTimeout(context.Background(), flushTimeout)
		defer cancel()
		if err := provider.Shutdown(ctx); err != nil {
			log.Warn("the last spans were not exported", "error", err)
		}
	}
}

// newExporter returns nil unless the variables ask for an export.
func newExporter(ctx context.Context) (sdktrace.SpanExporter, error) {
	setting := func(name string) string {
		return cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name))
	}
	kind, protocol := os.Getenv("OTEL_TRACES_EXPORTER"), setting("PROTOCOL")
	// The specification's default endpoints are plain HTTP on localhost, but the library's use TLS.
	plain := setting("ENDPOINT")+setting("INSECURE")+setting("CERTIFICATE")+setting("CLIENT_CERTIFICATE") == ""
	overHTTP := protocol == "" || protocol == "http/protobuf"
	switch {
	case kind == "none", kind == "" && setting("ENDPOINT") == "", strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true"):
		return nil, nil
	case kind != "" && kind != "otlp":
		return nil, fmt.Errorf("OTEL_TRACES_EXPORTER is %q: use otlp or none", kind)
	case protocol == "grpc" && plain:
		return otlptracegrpc.New(ctx, otlptracegrpc.WithInsecure())
	case protocol == "grpc":
		return otlptracegrpc.New(ctx)
	case overHTTP && plain:
		return otlptracehttp.New(ctx, otlptracehttp.WithInsecure())
	case overHTTP:
		return otlptracehttp.New(ctx)
	default:
		return nil, fmt.Errorf("the OTLP protocol is %q: use http/protobuf or grpc", protocol)
	}
}

// EndSpan ends a span, as failed if there is an error.
func EndSpan(span trace.Span, err error) {
	if err != nil {
		span.SetStatus(codes.Error, Clip(err.Error()))
	}
	span.End()
}

// Clip keeps a long list of faults from flooding a log line or a span.
func Clip(text string) string { return fmt.Sprintf("%.500s", text) }
