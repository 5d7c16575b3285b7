package httpapi

import (
	"net/http"
	"slices"
	"time"
)

// A client may take writeTimeout over each part of an answer.
const (
	writeTimeout = time.Minute
	partSize     = 1 << 20
)

// patientWriter times each write, since one limit on a whole answer would end streams and waits.
type patientWriter struct{ http.ResponseWriter }

func (w patientWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w patientWriter) Write(data []byte) (written int, err error) {
	for part := range slices.Chunk(data, partSize) {
		_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(writeTimeout)) // fails only on a closed connection
		n, err := w.ResponseWriter.Write(part)
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}
