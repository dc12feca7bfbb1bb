# NumPy's arrays as C pointers. Cython's own memory views would triple the time to compile.
# Each function adds the array to `kept`, which must live as long as the pointer is used.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBuffer_Release, PyObject_GetBuffer

ctypedef double* Numbers
ctypedef double** Table
ctypedef long long* Indices

cdef inline void* start(object array, bytes formats, Py_ssize_t* count) except NULL:
    """Raise unless the array is contiguous, with items of 8 bytes in one of these formats."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    cdef bint fits = view.itemsize == 8 and view.format[1] == 0 and view.format[0] in formats
    cdef void* data = view.buf
    count[0] = view.len // 8
    PyBuffer_Release(&view)
    if not fits or data == NULL:
        raise TypeError("the array is of another type")
    return data

cdef inline double* numbers(object array, list kept) except NULL:
    cdef Py_ssize_t count
    if kept is not None:
        kept.append(array)
    return <double*> start(array, b"d", &count)

cdef inline double* copied(object values, list kept) except NULL:
    import numpy
    return numbers(numpy.array(values, dtype=float), kept)

cdef inline double* zeros(int count, list kept) except NULL:
    return copied([0.0] * count, kept)

cdef inline long long* indices(object values, list kept) except NULL:
    import numpy
    cdef Py_ssize_t count
    kept.append(numpy.array(values, dtype=numpy.int64))
    return <long long*> start(kept[len(kept) - 1], b"lq", &count)

cdef inline double** table(object matrix, list kept) except NULL:
    """A pointer to each row."""
    cdef double* data = numbers(matrix, kept)
    cdef double** rows = <double**> zeros(len(matrix), kept)
    cdef int i, width = matrix.shape[1]
    for i in range(len(matrix)):
        rows[i] = data + i * width
    return rows
