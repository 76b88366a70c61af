// A 12-bit receiver of up to 20 MS/s, whose buffer overflows as a real one's does.
//
// Arguments: tagged=1 makes every two samples hold the first one's index and the true centre in kHz, as 32-bit words.
// silent=1 hides overflows, as Pluto's module does. stumble=N drops 0.1 s after N samples. fail=N ends after N.
// loading=S takes S seconds to open.
#pragma once
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <chrono>
#include <cmath>
#include <cstring>
#include <deque>
#include <fstream>
#include <mutex>
#include <random>
#include <thread>

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;

namespace {

constexpr size_t TRANSFER = 131072, BUFFERS = 64, LOOP = 1 << 22;

double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

// Tests read what was called from the file that SOAPY_TEST_LOG names.
void note(const std::string &line) {
    if (const char *path = std::getenv("SOAPY_TEST_LOG")) std::ofstream(path, std::ios::app) << line << "\n";
}

double number(const Kwargs &arguments, const char *key) { return arguments.count(key) ? std::stod(arguments.at(key)) : 0; }

class Wide : public SoapySDR::Device {
public:
    explicit Wide(const Kwargs &arguments) {
        tagged = number(arguments, "tagged"), silent = number(arguments, "silent");
        stumble = number(arguments, "stumble"), fail = number(arguments, "fail");
        std::this_thread::sleep_for(std::chrono::duration<double>(number(arguments, "loading")));
        std::minstd_rand random;
        std::normal_distribution<float> normal(0, 100);
        if (!tagged)
            for (size_t i = 0; i < 2 * LOOP; i++) noise.push_back(std::lround(normal(random)));
    }

    std::string getHardwareKey() const override { return "Wide One"; }
    size_t getNumChannels(int) const override { return 1; }
    RangeList getFrequencyRange(int, size_t) const override { return {Range(1e6, 6e9)}; }
    std::vector<double> listSampleRates(int, size_t) const override { return {2.5e6, 10e6, 20e6}; }
    Range getGainRange(int, size_t) const override { return Range(0, 60, 2); }
    double getSampleRate(int, size_t) const override { return rate; }
    double getFrequency(int, size_t) const override { return tunings.back().second; }
    size_t getStreamMTU(Stream *) const override { return TRANSFER; }
    void setGain(int, size_t, double gain) override { note("gain " + std::to_string(std::lround(gain))); }
    void writeSetting(const std::string &key, const std::string &value) override { note(key + " " + value); }

    std::string getNativeStreamFormat(int, size_t, double &fullScale) const override {
        fullScale = 2048;
        return SOAPY_SDR_CS16;
    }

    SoapySDR::ArgInfoList getSettingInfo() const override {
        SoapySDR::ArgInfoList settings(2);
        settings[0].key = "other", settings[1].key = "bias_tx";
        return settings;
    }

    void setSampleRate(int, size_t, double wanted) override {
        if (active) throw std::runtime_error("the rate cannot change while streaming");
        rate = wanted;
    }

    void setFrequency(int, size_t, double hertz, const Kwargs &) override {
        if (hertz > 5.9e9) throw std::runtime_error("no lock");
        std::lock_guard<std::mutex> held(lock);
        tunings.emplace_back(active ? taken() : 0, std::round(hertz / 1e3) * 1e3);  // in steps, so it must be read back
    }

    Stream *setupStream(int, const std::string &format, const std::vector<size_t> &, const Kwargs &) override {
        if (format != SOAPY_SDR_CS16) throw std::runtime_error("only the native format");
        return reinterpret_cast<Stream *>(this);
    }

    int activateStream(Stream *, int, long long, size_t) override {
        active = true, began = now(), next = 0, tunings = {{0, tunings.back().second}};
        return 0;
    }

    int deactivateStream(Stream *, int, long long) override { return active = false; }

    int readStream(Stream *, void *const *buffers, size_t most, int &, long long &, long timeoutUs) override {
        if (fail && next >= fail) return SOAPY_SDR_STREAM_ERROR;
        bool stumbles = stumble && next >= stumble;
        if (stumbles) stumble = 0, std::this_thread::sleep_for(std::chrono::milliseconds(100));
        if (stumbles || taken() > next + BUFFERS * TRANSFER) {  // all that was queued is dropped
            next = taken() / TRANSFER * TRANSFER;
            if (!silent) return SOAPY_SDR_OVERFLOW;
        }
        uint64_t end = (next / TRANSFER + 1) * TRANSFER;  // a read stops at the end of a transfer
        double wait = std::max(0.0, began + end / rate - now());
        std::this_thread::sleep_for(std::chrono::duration<double>(std::min(wait, timeoutUs * 1e-6)));
        if (wait > timeoutUs * 1e-6) return SOAPY_SDR_TIMEOUT;
        size_t count = std::min<uint64_t>(most, end - next) & ~size_t(1);
        if (tagged) tag(static_cast<uint32_t *>(buffers[0]), count);
        else fill(static_cast<int16_t *>(buffers[0]), count);
        next += count;
        return count;
    }

protected:
    virtual void fill(int16_t *values, size_t count) { std::memcpy(values, &noise[2 * (next % LOOP)], 4 * count); }

    uint64_t taken() const { return (now() - began) * rate; }

    void tag(uint32_t *words, size_t count) {
        std::lock_guard<std::mutex> held(lock);
        for (size_t i = 0; i < count; i += 2) {
            while (tunings.size() > 1 && tunings[1].first <= next + i) tunings.pop_front();
            words[i] = next + i, words[i + 1] = tunings[0].second / 1e3;
        }
    }

    bool tagged, silent, active = false;
    uint64_t stumble, fail, next = 0;
    double rate = 2.5e6, began = 0;
    std::deque<std::pair<uint64_t, double>> tunings{{0, 100e6}};  // by the sample that each starts at
    std::vector<int16_t> noise;
    std::mutex lock;
};

}  // namespace
