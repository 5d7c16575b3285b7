// Package highs binds the few functions of the HiGHS C API that the solver
// needs. It loads the library at run time, so the binary needs no cgo.
package highs

import (
	"fmt"
	"sync"

	"github.com/ebitengine/purego"

	"github.com/reblock/reblock/internal/highslib"
)

type handle = uintptr

// api holds the C functions. HighsInt is int32, which load confirms.
type api struct {
	version         func() string
	create          func() handle
	sizeOfInt       func(handle) int32
	clearModel      func(handle) int32
	clearSolver     func(handle) int32
	resetOptions    func(handle) int32
	zeroClocks      func(handle) int32
	setOption       func(h handle, name, value string) int32
	addRows         func(h handle, n int32, lower, upper []float64, entries int32, starts, index []int32, value []float64) int32
	addCols         func(h handle, n int32, cost, lower, upper []float64, entries int32, starts, index []int32, value []float64) int32
	deleteCols      func(h handle, n int32, set []int32) int32
	setIntegrality  func(h handle, n int32, set, kind []int32) int32
	setColumnBounds func(h handle, n int32, set []int32, lower, upper []float64) int32
	setRowBounds    func(h handle, row int32, lower, upper float64) int32
	setCost         func(h handle, column int32, cost float64) int32
	setBasis        func(h handle, columns, rows []Status) int32
	getBasis        func(h handle, columns, rows []Status) int32
	run             func(handle) int32
	status          func(handle) int32
	objective       func(handle) float64
	getSolution     func(h handle, values, reduced, activity, duals []float64) int32
	getInfo         func(h handle, name string, value *int32) int32
	setCallback     func(h handle, callback, data uintptr) int32
	startCallback   func(h handle, kind int32) int32

	// purego never frees a callback, so all models share this one.
	interrupt uintptr
}

var (
	loading sync.Mutex
	loaded  *api
)

// library loads HiGHS once. A failure is not remembered, so a daemon picks up
// a library that is installed while it runs.
func library() (*api, error) {
	loading.Lock()
	defer loading.Unlock()
	if loaded != nil {
		return loaded, nil
	}
	path, err := highslib.Find()
	if err != nil {
		return nil, err
	}
	loaded, err = load(path)
	if err != nil {
		return nil, fmt.Errorf("HiGHS at %s is not usable: %w; run `reblock highs install`", path, err)
	}
	return loaded, nil
}

func load(path string) (*api, error) {
	lib, err := purego.Dlopen(path, purego.RTLD_LAZY|purego.RTLD_LOCAL)
	if err != nil {
		return nil, err
	}
	c := &api{}
	for name, function := range map[string]any{
		"version": &c.version, "create": &c.create, "getSizeofHighsInt": &c.sizeOfInt,
		"clearModel": &c.clearModel, "clearSolver": &c.clearSolver, "resetOptions": &c.resetOptions,
		"zeroAllClocks": &c.zeroClocks, "setStringOptionValue": &c.setOption,
		"addRows": &c.addRows, "addCols": &c.addCols, "deleteColsBySet": &c.deleteCols,
		"changeColsIntegralityBySet": &c.setIntegrality,
		"changeColsBoundsBySet":      &c.setColumnBounds, "changeRowBounds": &c.setRowBounds, "changeColCost": &c.setCost,
		"setBasis": &c.setBasis, "getBasis": &c.getBasis, "run": &c.run, "getModelStatus": &c.status,
		"getObjectiveValue": &c.objective, "getSolution": &c.getSolution, "getIntInfoValue": &c.getInfo,
		"setCallback": &c.setCallback, "startCallback": &c.startCallback,
	} {
		address, err := purego.Dlsym(lib, "Highs_"+name)
		if err != nil {
			return nil, err
		}
		purego.RegisterFunc(function, address)
	}
	// The function reads nothing of the instance that it takes.
	if size := c.sizeOfInt(0); size != 4 {
		return nil, fmt.Errorf("it was built with %d-byte integers, and reblock needs 4", size)
	}
	c.interrupt = purego.NewCallback(interrupt)
	return c, nil
}

// Version loads the library and returns its version.
func Version() (string, error) {
	c, err := library()
	if err != nil {
		return "", err
	}
	return c.version(), nil
}
