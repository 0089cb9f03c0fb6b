# Calls a user's R functions for the program. docs/exchange.md describes the messages.
# It is evaluated in an environment of its own, so nothing that a user's file defines can hide its names.

# The numbers that open a batch, and those that describe each of its calls.
head_size <- 4L
call_size <- 10L

# The first arguments of a function in each role.
handed_to <- list(forecast = c(".known", ".horizon"), process = ".periods", estimator = ".sample")

program <- socketConnection(
  "127.0.0.1", as.integer(Sys.getenv("RUNNER_PORT")),
  blocking = TRUE, open = "a+b", timeout = 2592000L
)

read_value <- function() {
  tag <- readBin(program, "raw", 1L)
  if (length(tag) == 0L) quit(save = "no")
  tag <- rawToChar(tag)
  if (tag == "N") return(readBin(program, "double", 1L, 8L, endian = "little"))
  count <- readBin(program, "integer", 1L, 4L, endian = "little")
  switch(tag,
    A = readBin(program, "double", count, 8L, endian = "little"),
    T = `Encoding<-`(rawToChar(readBin(program, "raw", count)), "UTF-8"),
    I = as.double(count),
    B = count != 0L,
    L = simplified(lapply(seq_len(count), function(index) read_value())),
    M = {
      entries <- list()
      for (index in seq_len(count)) {
        name <- read_value()
        entries[[name]] <- read_value()
      }
      entries
    }
  )
}

# A list of single values of one type is a vector.
simplified <- function(items) {
  types <- unique(vapply(items, typeof, ""))
  if (length(types) == 1L && types != "list" && all(lengths(items) == 1L)) unlist(items) else items
}

encode <- function(value) {
  start <- function(tag, count) c(charToRaw(tag), writeBin(count, raw(), 4L, endian = "little"))
  if (is.list(value)) {
    entries <- lapply(names(value), function(name) c(encode(name), encode(value[[name]])))
    c(start("M", length(value)), unlist(entries))
  } else if (is.character(value)) {
    text <- charToRaw(enc2utf8(value))
    c(start("T", length(text)), text)
  } else {
    c(start("A", length(value)), writeBin(as.double(value), raw(), 8L, endian = "little"))
  }
}

# The function is not of the form that its role asks for. No traceback would help.
misfit <- function(...) {
  stop(structure(list(message = paste0(...), call = NULL), class = c("misfit", "error", "condition")))
}

# Evaluates `work`, and gives NULL, or else the error with the calls that led to it.
failure_of <- function(work) {
  calls <- list()
  tryCatch(
    withCallingHandlers(
      {
        work
        NULL
      },
      error = function(error) calls <<- sys.calls()
    ),
    misfit = conditionMessage,
    error = function(error) describe(error, calls)
  )
}

describe <- function(error, calls) {
  text <- vapply(calls, function(call) deparse(call, 100L, nlines = 1L), "")
  after <- max(0L, grep("^eval\\(users_code", text))
  handler <- grep("^(\\.handleSimpleError|\\(function \\(error\\))", text)
  own <- which(seq_along(text) > after & after > 0L & seq_along(text) < min(handler[handler > after], Inf))
  line <- function(index) {
    place <- attr(calls[[index]], "srcref")
    at <- if (!is.null(place)) paste0(" at ", attr(place, "srcfile")$filename, ", line ", place[1L])
    paste0("  ", text[index], at, "\n")
  }
  lines <- paste(vapply(utils::tail(own, 30L), line, ""), collapse = "")
  paste0("raised an error:\n", lines, "Error: ", conditionMessage(error))
}

files <- new.env()

load_file <- function(path, text) {
  if (is.null(files[[path]])) {
    home <- new.env(parent = globalenv())
    set.seed(0L, "Mersenne-Twister", "Inversion")
    lines <- strsplit(text, "\n", fixed = TRUE)[[1L]]
    users_code <- parse(text = lines, srcfile = srcfilecopy(path, lines), keep.source = TRUE, encoding = "UTF-8")
    eval(users_code, home)
    files[[path]] <- home
  }
  files[[path]]
}

# Adds the call that is evaluated each time to a definition.
define <- function(own) {
  setwd(own$folder)
  own$home <- load_file(own$path, own$text)
  found <- get0(own[["function"]], own$home, mode = "function", inherits = FALSE)
  if (is.null(found)) {
    defined <- Filter(function(name) is.function(own$home[[name]]), ls(own$home))
    misfit("is not a function of that file, which defines: ", if (length(defined)) toString(defined) else "none")
  }
  takes <- names(formals(args(found)))
  own$takes_future <- own$role == "forecast" && "future" %in% takes
  first <- handed_to[[own$role]]
  arguments <- c(lapply(first, as.name), own$with, if (own$takes_future) list(future = quote(.future)))
  own$call <- as.call(c(as.name(own[["function"]]), arguments))
  tryCatch(match.call(args(found), own$call), error = function(error) {
    called <- c(sub(".", "", first, fixed = TRUE), sprintf("%s = ...", names(own$with)))
    misfit("takes (", toString(takes), "), and is called with (", toString(called), ")")
  })
  list2env(own)
}

numbers <- function(result, count, what) {
  if (!is.numeric(result) && !is.logical(result)) {
    misfit("returned ", deparse(result, 80L, nlines = 1L), " ", what, ", which is not numeric")
  }
  if (length(result) != count) misfit("returned ", length(result), " values ", what, ", and must return ", count)
  as.double(result)
}

entries <- function(own, result, width) {
  if (is.null(names(result))) misfit("returned no names, and must return a list of ", toString(own$outputs))
  unlist(lapply(c(own$outputs, own$optional), function(name) {
    if (name %in% names(result)) return(numbers(result[[name]], width, paste0("for `", name, "`")))
    if (!name %in% own$optional) misfit("returned no `", name, "`, only: ", toString(names(result)))
    rep(NaN, width)
  }))
}

# The data frame of `rows` rows whose columns begin after each of the `starts`.
frame_of <- function(data, starts, rows, names) {
  columns <- vector("list", length(starts))
  for (column in seq_along(starts)) {
    columns[[column]] <- if (rows > 0L) data[(starts[column] + 1L):(starts[column] + rows)] else double()
  }
  numbered <- if (rows > 0L) c(NA, -rows) else integer()
  `attributes<-`(columns, list(names = names, class = "data.frame", row.names = numbered))
}

# Makes a batch of calls, and puts what each returns in `made$values`.
call_each <- function(own, data, made) {
  setwd(own$folder)
  width <- data[3L]
  at <- head_size + call_size * as.integer(data[4L])
  calls <- matrix(as.integer(data[(head_size + 1L):at]), call_size)
  # L'Ecuyer's generator takes the key as its state. Those that set.seed() gives can overlap.
  seeds <- rbind(10407L, calls[3:8, , drop = FALSE])
  place <- new.env(parent = own$home)
  place$.horizon <- data[2L]
  users_code <- own$call
  global <- globalenv()
  inputs <- as.character(own$inputs)
  columns <- seq_along(inputs) - 1L
  is_forecast <- own$role == "forecast"
  handed <- handed_to[[own$role]][1L]
  values <- vector("list", data[4L])
  on.exit(made$values <- values)
  for (index in seq_along(values)) {
    rows <- calls[1L, index]
    ahead <- calls[2L, index]
    starts <- at + columns * (rows + ahead)
    at <- at + length(columns) * (rows + ahead)
    place[[handed]] <- if (handed == ".periods") rows else frame_of(data, starts, rows, inputs)
    if (own$takes_future) place$.future <- frame_of(data, starts + rows, ahead, inputs)
    global$.Random.seed <- seeds[, index] # nolint: object_name_linter.
    failure <- if (own$count_errors) failure_of(result <- eval(users_code, place))
    if (!own$count_errors) result <- eval(users_code, place, global)
    values[[index]] <- if (!is.null(failure)) {
      counted(own, failure, width)
    } else if (!is_forecast) {
      entries(own, result, width)
    } else if (is.double(result) && !is.object(result) && length(result) == width) {
      result
    } else {
      numbers(result, width, "as its forecast")
    }
  }
}

counted <- function(own, failure, width) {
  if (is.null(own$has_raised)) {
    own$has_raised <- TRUE
    message("warning: counted as a failure, as later ones will be: `", own[["function"]], "` ", failure)
  }
  rep(NaN, width * max(length(own$outputs) + length(own$optional), 1L))
}

# Those of R and of the packages that have been loaded, apart from R's own.
versions <- function() {
  found <- lapply(stats::setNames(nm = loadedNamespaces()), function(name) unname(getNamespaceVersion(name)))
  own <- as.character(getRversion())
  c(list(R = own), found[unlist(found) != own])
}

serve <- function() {
  functions <- new.env()
  loaded <- 0L
  repeat {
    request <- read_value()
    id <- as.character(if (is.list(request)) request$id else request[1L])
    made <- new.env()
    made$values <- list()
    failure <- failure_of(
      if (is.list(request)) functions[[id]] <- define(request) else call_each(functions[[id]], request, made)
    )
    reply <- list(values = as.double(unlist(made$values, use.names = FALSE)))
    reply$error <- failure
    if (loaded != length(loadedNamespaces())) {
      loaded <- length(loadedNamespaces())
      reply$versions <- versions()
    }
    writeBin(encode(reply), program)
  }
}

options(warn = 1L)
writeBin(c(charToRaw(Sys.getenv("RUNNER_TOKEN")), encode(list())), program)
Sys.unsetenv(c("RUNNER_PORT", "RUNNER_TOKEN"))
serve()
