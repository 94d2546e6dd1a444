<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns:ns0="https://seis.geus.net/software/seisan/node239.html">
  <eventParameters publicID="smi:local/phaselens/review/file">
    <comment id="smi:local/phaselens/review">
      <text>{"phaselens_review": 1, "event": "smi:local/28b80f0993da443674ccc455", "located": true, "span_ns": [1583298347250000000, 1583298427240000000], "stations": ["XX.FAR", "XX.MID", "XX.NEAR"], "journals": {"20200304T050607.250.01797826772718676761-43502b.journal": 4916}, "deleted": ["smi:local/654d9a12954cbc7ac8d47c4e"], "preferred": {"preferred_origin_id": "smi:local/b148672bf7b19e959b2230b3", "preferred_magnitude_id": "smi:local/35903a3170a9c9c52c145a44", "preferred_focal_mechanism_id": null}, "items": []}</text>
    </comment>
    <event publicID="smi:local/28b80f0993da443674ccc455">
      <preferredOriginID>smi:local/b148672bf7b19e959b2230b3</preferredOriginID>
      <preferredMagnitudeID>smi:local/35903a3170a9c9c52c145a44</preferredMagnitudeID>
      <type>earthquake</type>
      <typeCertainty>suspected</typeCertainty>
      <description>
        <text>L </text>
      </description>
      <origin publicID="smi:local/b148672bf7b19e959b2230b3">
        <time>
          <value>2020-03-04T05:06:07.250000Z</value>
        </time>
        <latitude>
          <value>10.0</value>
        </latitude>
        <longitude>
          <value>20.0</value>
        </longitude>
        <depth>
          <value>10000.0</value>
        </depth>
        <quality>
          <usedStationCount>3</usedStationCount>
          <standardError>0.0</standardError>
        </quality>
        <arrival publicID="smi:local/ba6d155092d6d107e522c643">
          <pickID>smi:local/18ffc2d0e7fcd0d85008b6f8</pickID>
          <phase>P</phase>
          <timeResidual>0.02</timeResidual>
        </arrival>
        <arrival publicID="smi:local/5a1faae8bd021d5a783892a8">
          <pickID>smi:local/e6b7d6529a80f90dff45f9ad</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/451fbc4396a1a432f4fdcb5d">
          <pickID>smi:local/c63aaa082265a6549a27e3b6</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/61f1d270a01695b7d70adb59">
          <pickID>smi:local/b3690aeef053939360fb0469</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/c7ecd3d424c119e92005a086">
          <pickID>smi:local/3f9956392c0abb3b0c7fbcff</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
      </origin>
      <magnitude publicID="smi:local/35903a3170a9c9c52c145a44">
        <mag>
          <value>2.5</value>
        </mag>
        <type>ML</type>
        <originID>smi:local/b148672bf7b19e959b2230b3</originID>
      </magnitude>
      <pick publicID="smi:local/18ffc2d0e7fcd0d85008b6f8">
        <time>
          <value>2020-03-04T05:06:11.430000Z</value>
          <uncertainty>0.035</uncertainty>
          <lowerUncertainty>0.02</lowerUncertainty>
          <upperUncertainty>0.05</upperUncertainty>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"></waveformID>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <onset>impulsive</onset>
        <phaseHint>P</phaseHint>
        <polarity>positive</polarity>
        <evaluationMode>manual</evaluationMode>
        <comment id="smi:local/18ffc2d0e7fcd0d85008b6f8/comment">
          <text>clear &lt;onset&gt; é</text>
        </comment>
        <comment id="smi:local/18ffc2d0e7fcd0d85008b6f8/weight">
          <text>0.75</text>
        </comment>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:32.718490Z</creationTime>
        </creationInfo>
      </pick>
      <pick publicID="smi:local/e6b7d6529a80f90dff45f9ad">
        <time>
          <value>2020-03-04T05:06:14.420000Z</value>
        </time>
        <waveformID networkCode="" stationCode="NEAR" channelCode="HN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/c63aaa082265a6549a27e3b6">
        <time>
          <value>2020-03-04T05:06:15.070000Z</value>
        </time>
        <waveformID networkCode="" stationCode="MID" channelCode="HZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/b3690aeef053939360fb0469">
        <time>
          <value>2020-03-04T05:06:20.750000Z</value>
        </time>
        <waveformID networkCode="" stationCode="MID" channelCode="HN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <evaluationStatus>rejected</evaluationStatus>
      </pick>
      <pick publicID="smi:local/3f9956392c0abb3b0c7fbcff">
        <time>
          <value>2020-03-04T05:06:20.790000Z</value>
        </time>
        <waveformID networkCode="" stationCode="FAR" channelCode="HZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/phaselens/pick/d8ba8534-4e5e-4d8d-b523-644879377355">
        <time>
          <value>2020-03-04T05:06:20.350000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"></waveformID>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <phaseHint>PmP</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:32.726874Z</creationTime>
        </creationInfo>
      </pick>
      <ns0:nordic_event_id>20200304050607</ns0:nordic_event_id>
    </event>
  </eventParameters>
</q:quakeml>
