"""`semibci live`: decode a Lab Streaming Layer stream until Ctrl-C."""

import os
import signal
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack, closing
from datetime import datetime
from pathlib import Path

from semibci.commands.signals import stop_on_signals, suspend_on_signal
from semibci.decoders import staleness
from semibci.decoding.archive import read_decoder
from semibci.decoding.decisions import Caution
from semibci.decoding.fitted import Fitted
from semibci.decoding.recordings import reading_for
from semibci.decoding.stream import Stream
from semibci.decoding.trial_queue import Learn
from semibci.decoding.wiring import input_channels
from semibci.live.bids import check_recording
from semibci.live.console import Console
from semibci.live.cues import Cues, event_map_for
from semibci.live.log import Log
from semibci.live.loop import Loop
from semibci.live.lsl.amplifier import Amplifier
from semibci.live.lsl.markers import MarkerStreams
from semibci.live.lsl.network import Network
from semibci.live.lsl.publisher import Publisher
from semibci.live.readout import Readout
from semibci.live.recorder import Recorder
from semibci.live.saver import Saver, check_saving, free_path
from semibci.utils.errors import InputError
from semibci.utils.notes import Note
from semibci.utils.wording import counted

SUSPENDED = Note("suspended", "the decoder is suspended")


def main(arguments: Namespace) -> None:
    _check_options(arguments)
    fitted = read_decoder(arguments.decoder, arguments.trust)
    warning = staleness(fitted, arguments.decoder, arguments.configfile)
    if warning:
        print(f"Warning: {warning}", file=sys.stderr)
    log_path = Path(arguments.log or f"live-{datetime.now():%Y%m%d-%H%M%S}.csv")
    if save_path := _save_path(arguments, fitted, log_path):
        check_saving(fitted, save_path)

    with ExitStack() as stack:
        console = stack.enter_context(closing(Console(sys.stdout)))
        network = Network()
        publisher = Publisher(arguments.name, fitted.classes)
        amplifier = stack.enter_context(closing(_amplifier(network, fitted, arguments, console)))
        stream = _stream(fitted, amplifier, arguments)
        cues = _cues(network, fitted, amplifier, arguments, console, stack)
        _warn_of_namesakes(network, publisher, console)

        loop = Loop(amplifier, stream, [publisher], arguments.learn, cues)
        readout = Readout(console, fitted.classes, loop.accuracy)
        loop.add_listener(readout)
        saver = None
        recorder = None
        try:
            with loop:
                stop = stop_on_signals()
                amplifier.open()
                log = Log(log_path, fitted.classes, fitted.origin.note, loop.report)
                loop.add_listener(log)
                console.say(f"Publishing {', '.join(publisher.names)}, and writing {log.path}.")
                if arguments.record:
                    recorder = _recorder(loop, fitted, amplifier, arguments)
                    loop.add_listener(recorder)
                    console.say(f"Recording to {recorder.path}.")
                saver = _add_saver(loop, stream, arguments, log.path, console)
                _run(loop, publisher, lambda: stop.is_set() or stream.time >= arguments.seconds)
        finally:
            lines = readout.summary(stream.time)
            lines += _what_was_learnt(arguments.learn, loop.n_learnt, readout.n_cues)
            lines += _what_was_written(saver, recorder, readout.n_cues)
            console.say("\n".join(lines))
    if saver and saver.has_failed:
        raise InputError("The decoder's final state could not be saved. Free some disk space.")


def _run(loop: Loop, publisher: Publisher, is_over: Callable[[], bool]) -> None:
    suspend = suspend_on_signal()
    while not is_over():
        loop.step()
        if suspend.is_set():
            # Ctrl-Z works as usual, but leaves the listeners with an abstention.
            suspend.clear()
            loop.abstain(SUSPENDED)
            publisher.linger()
            os.kill(os.getpid(), signal.SIGSTOP)


def _check_options(arguments: Namespace) -> None:
    if arguments.log and Path(arguments.log).exists():
        raise InputError(f"--log: {arguments.log} exists. Choose a new name.")
    if bool(arguments.record) != bool(arguments.subject):
        raise InputError("--record FOLDER and --subject NAME go together. Give both, or neither.")
    if arguments.record:
        check_recording(arguments.record, arguments.subject)


def _save_path(arguments: Namespace, fitted: Fitted, log_path: Path) -> Path | None:
    """What is learnt is never discarded. Without --save, it goes beside the log."""
    if arguments.save:
        return Path(arguments.save)
    if not arguments.learn or fitted.learner().state is None:
        return None
    return free_path(log_path.with_suffix(".decoder"))


def _add_saver(
    loop: Loop, stream: Stream, arguments: Namespace, log_path: Path, console: Console
) -> Saver | None:
    path = _save_path(arguments, stream.fitted, log_path)
    if not path:
        return None
    if not arguments.save:
        console.say(f"There is no --save, so what the decoder learns is saved as {path}.")
    saver = Saver(stream, path, loop.report)
    loop.add_listener(saver)
    return saver


def _amplifier(
    network: Network, fitted: Fitted, arguments: Namespace, console: Console
) -> Amplifier:
    amplifier = Amplifier(
        network,
        arguments.stream,
        arguments.wait,
        arguments.unit,
        arguments.channels,
        needed=input_channels(fitted.reading),
        sfreq=arguments.sfreq,
        abstain=arguments.abstain,
    )
    console.say(f"Signal: {amplifier.header}")
    for note in amplifier.notes:
        console.say(note.text)
    return amplifier


def _stream(fitted: Fitted, amplifier: Amplifier, arguments: Namespace) -> Stream:
    caution = Caution(arguments.min_confidence, arguments.abstain, tuple(arguments.ignore_channels))
    try:
        return Stream(
            fitted,
            arguments.every,
            caution,
            amplifier.channels,
            amplifier.sfreq,
            arguments.resample,
        )
    except InputError as error:
        raise InputError(f"'{amplifier.name}' does not fit the decoder. {error}") from error


def _cues(
    network: Network,
    fitted: Fitted,
    amplifier: Amplifier,
    arguments: Namespace,
    console: Console,
    stack: ExitStack,
) -> Cues:
    reading = reading_for(fitted, arguments.cue)
    event_map = event_map_for(reading, fitted.classes)
    streams = MarkerStreams(
        network,
        arguments.markers,
        is_cue=lambda text: bool(event_map.labels((text,))),
        signal_offset=lambda: amplifier.clock_offset,
        channel=arguments.marker_channel,
    )
    stack.callback(streams.close)
    has_streams = streams.open()
    if not has_streams and arguments.markers:
        console.say(f"There is no stream '{arguments.markers}' yet. It is read once it appears.")
    elif not has_streams and arguments.learn:
        console.say("There are no markers to learn from yet. They are read once they appear.")
    return Cues(streams, reading, fitted.classes)


def _warn_of_namesakes(network: Network, publisher: Publisher, console: Console) -> None:
    for other in network.all_streams():
        if other.name == publisher.names[0] and other.source_id != publisher.source_id:
            console.say(
                f"Warning: another decoder publishes {other}. A program that looks for that name "
                "may find either. Give each decoder a --name of its own."
            )


def _recorder(loop: Loop, fitted: Fitted, amplifier: Amplifier, arguments: Namespace) -> Recorder:
    return Recorder(
        arguments.record,
        arguments.subject,
        fitted,
        amplifier.channels,
        amplifier.sfreq,
        loop.report,
        bad_channels=arguments.ignore_channels,
    )


def _what_was_learnt(learn: Learn | None, n_learnt: int, n_cues: int) -> list[str]:
    if learn and n_cues:
        return [f"It learnt from {counted(n_learnt, 'trial')}."]
    if learn:
        return ["It learnt from 0 trials, because none of the decoder's cues came."]
    if n_cues:
        return ["It did not learn from the cues: --learn does that."]
    return []


def _what_was_written(saver: Saver | None, recorder: Recorder | None, n_cues: int) -> list[str]:
    lines = []
    if saver and saver.is_saved:
        lines.append(f"Saved the decoder as {saver.path}.")
    if recorder and recorder.seconds:
        extent = "only the first " if recorder.has_failed else ""
        lines.append(f"Recorded {extent}{recorder.seconds:.0f} s as {recorder.path}.")
        if n_cues:
            lines.append(f"To check it, use `semibci run` in {recorder.config_path.parent}.")
    return lines
